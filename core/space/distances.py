"""Distances to keep from features, and the points that do. Points are `Ground.positions`."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import scipy
from scipy.spatial import ConvexHull, cKDTree

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Message, ZonewrightError
from .footprint import Shapes

CHUNK = 250_000
WORKERS = "n_jobs" if scipy.__version__.startswith("1.5.") else "workers"  # its name from 1.6


@dataclass(frozen=True)
class Features:
    """One feature, or several of one kind that have the same limits, in metres."""

    outline: Ints  # rows of (row, column), which may lie beyond the grid
    min_distance: float = 0.0
    max_distance: float = math.inf
    shapes: Shapes = field(default_factory=Shapes.of)

    def points(self) -> Floats:
        """If it is nothing but points, their rows and columns."""
        lines = self.shapes.lines
        only_points = not len(self.shapes.edges) and (lines[:, :2] == lines[:, 2:]).all()
        return np.unique(lines[:, 1::-1], axis=0) if only_points and len(lines) else lines[:0, :2]


def check_limits(name: Message, least: float, greatest: float) -> None:
    if least > greatest:
        raise ZonewrightError(
            "The least distance from {name}, {least:.10g} m, is above the greatest, "
            "{greatest:.10g} m.",
            name=name,
            least=least,
            greatest=greatest,
        )


def near_any(points: Floats, others: Floats, limit: float, control: Control) -> Mask:
    """Whether each point is less than `limit` from at least one of the others."""
    near = np.zeros(len(points), bool)
    if not len(others) or limit <= 0:
        return near
    candidates = np.flatnonzero(points[:, 0] > others[:, 0].min() - limit)
    for axis, (low, high) in enumerate(zip(others.min(axis=0), others.max(axis=0))):
        along = points[candidates, axis]
        candidates = candidates[(along > low - limit) & (along < high + limit)]
    tree = cKDTree(others, leafsize=32, balanced_tree=False)
    for start in range(0, len(candidates), CHUNK):
        control.check()
        chunk = candidates[start : start + CHUNK]
        threads = {WORKERS: -1 if len(chunk) > 20_000 else 1}
        distances = tree.query(points[chunk], distance_upper_bound=limit, **threads)[0]
        near[chunk] = distances < limit
    return near


def near_all(points: Floats, others: Floats, limit: float, control: Control) -> Mask:
    """Whether each point is less than `limit` from every one of the others."""
    left = np.arange(len(points))
    for other in _outermost(others):
        control.check()
        left = left[((points[left] - other) ** 2).sum(axis=1) < limit**2]
    near = np.zeros(len(points), bool)
    near[left] = True
    return near


def _outermost(points: Floats) -> Floats:
    """Those that can be the farthest from somewhere: the corners of their convex hull."""
    if len(points) <= 16:
        return points
    # Points on the curved ground all lie on their hull, so they are first flattened from the
    # Earth's centre. That keeps great circles straight, and works for any but a vast spread.
    flat = points
    if points.shape[1] == 3:
        middle = points.mean(axis=0)
        heights = points @ middle
        if (heights < 0.7 * np.linalg.norm(points, axis=1) * np.linalg.norm(middle)).any():
            return points
        flat = (points / heights[:, None]) @ np.linalg.svd(middle[None, :])[2][1:].T
    flat = flat - flat.mean(axis=0)
    flat /= np.abs(flat).max() or 1.0
    return points[ConvexHull(flat, qhull_options="QJ").vertices]  # QJ copes with a straight line.
