"""The outline of some cells on the ground: its length, and how near it comes to other shapes."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from .footprint import mask_edges, pieces_by_cell
from .ground import Ground
from .shape import window_of

# Along each piece. At a cell's distance, the nearest two points are then within 0.1% of the truth.
SAMPLES = np.linspace(-0.5, 0.5, 17)[:, None, None]


def sides_of(cells: Ints, width: int) -> Floats:
    """Their outline, as rows of (x0, y0, x1, y1)."""
    if not len(cells):
        return np.zeros((0, 4))
    mask, top, left = window_of(cells, width)
    return mask_edges(mask) + [left, top] * 2


def perimeter_km(cells: Ints, ground: Ground, wraps: bool = False) -> float:
    width = ground.shape[1]
    sides = sides_of(cells, width)
    if wraps:
        x, row = sides[:, 0], sides[:, 1::2].min(axis=1)
        west, east = ((x == sides[:, 2]) & (x == end) for end in (0, width))
        sides = sides[~((west | east) & np.isin(row, np.intersect1d(row[west], row[east])))]
    return float(ground.lengths(sides).sum() / 1000)


class Proximity:
    """To some segments, which may lie beyond the grid."""

    def __init__(self, segments: Floats, ground: Ground) -> None:
        self._ground = ground
        _, middles, steps = pieces_by_cell(segments)
        places = self._places(middles)
        real = np.isfinite(places[:, 0])
        self._middles, self._steps = middles[real], steps[real]
        self._tree = cKDTree(places[real], balanced_tree=False)

    def metres(self, cells: Ints) -> float:
        """From the nearest point of the cells; infinite if there are no segments."""
        sides = sides_of(cells, self._ground.shape[1])
        middles, steps = (sides[:, :2] + sides[:, 2:]) / 2, sides[:, 2:] - sides[:, :2]
        places = self._places(middles)
        real = np.isfinite(places[:, 0])
        if not len(self._middles) or not real.any():
            return math.inf
        distances = self._tree.query(places[real])[0]
        # Two pieces' middles are at most two cell sides farther apart than the pieces themselves.
        reach = distances.min() + 2 * self._ground.lengths(sides).max()
        own = np.flatnonzero(real)[distances <= reach]
        others = np.unique(np.concatenate(self._tree.query_ball_point(places[own], reach)))
        others = others.astype(np.intp)
        fine = cKDTree(self._sampled(self._middles[others], self._steps[others]))
        nearest = fine.query(self._sampled(middles[own], steps[own]))[0].min()
        return self._ground.along(float(nearest))

    def _sampled(self, middles: Floats, steps: Floats) -> Floats:
        places = self._places((middles + SAMPLES * steps).reshape(-1, 2))
        return places[np.isfinite(places[:, 0])]

    def _places(self, points: Floats) -> Floats:
        return self._ground.positions(points[:, 1], points[:, 0])
