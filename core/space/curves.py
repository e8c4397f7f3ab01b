"""Straight segments as they bend and break under a change of projection."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..control import Control
from .footprint import Misplaced, ranges

# From points, and the segment that each is on, to points elsewhere; NaN where there is none.
Projection = Callable[[Floats, Ints], Floats]

MOST_PIECES = 20_000_000


@dataclass(frozen=True)
class Curves:
    pieces: Floats  # rows of (x0, y0, x1, y1), in no order
    segments: Ints  # the one that each piece is of
    torn: Mask  # for each segment: it jumps across the map, or leaves it or the bounds
    lost: Mask  # for each segment: some of it has no place on the map


def projected(
    segments: Floats,
    project: Projection,
    tolerance: Callable[[Floats], Floats],
    depth: int,
    control: Control,
    bounds: Floats | None = None,
) -> Curves:
    """Cuts each segment in three until its image is straight, to the tolerance for that piece.

    What is still not straight after `depth` cuts crosses an edge of the map, and is left out. So is
    all that lies beyond the `bounds`: left, top, right and bottom.
    """
    torn, lost = np.zeros((2, len(segments)), bool)
    found = [(np.zeros((0, 4)), np.zeros(0, np.intp))]
    owners, shares = np.arange(len(segments)), np.linspace(0, 1, 4)[:, None, None]
    for _ in range(depth + 1):
        control.check()
        if len(owners) > MOST_PIECES:
            raise Misplaced("it is too large or too far away for the grid's cell size; clip it")
        points = segments[:, :2] + shares * (segments[:, 2:] - segments[:, :2])
        points[-1] = segments[:, 2:]  # exactly, so that rings stay closed
        images = project(points.reshape(-1, 2), np.tile(owners, 4)).reshape(4, -1, 2)
        chords = np.hstack([images[0], images[-1]])
        error = np.abs(images - (images[0] + shares * (images[-1] - images[0]))).max(axis=(0, 2))
        missing = np.isnan(images).any(axis=2)
        lost[owners[missing.any(axis=0)]] = True
        wanted = ~missing.all(axis=0)
        if bounds is not None:
            low, high = images.min(axis=0) - error[:, None], images.max(axis=0) + error[:, None]
            wanted &= ~((high < bounds[:2]) | (low > bounds[2:])).any(axis=1)
            torn[owners[~wanted]] = True
        straight = error <= tolerance(chords)
        found.append((chords[wanted & straight], owners[wanted & straight]))
        points, owners = points[:, wanted & ~straight], np.tile(owners[wanted & ~straight], 3)
        segments = np.concatenate([points[:-1], points[1:]], axis=2).reshape(-1, 4)
        if not len(owners):
            break
    torn[owners] = True
    pieces, origins = map(np.concatenate, zip(*found))
    return Curves(pieces, origins, torn | lost, lost)


def no_longer_than(segments: Floats, length: float) -> Floats:
    """The same lines, in pieces."""
    steps = segments[:, 2:] - segments[:, :2]
    counts = np.clip(np.ceil(np.abs(steps).max(axis=1) / length), 1, 1000).astype(np.intp)
    owner, place = ranges(np.zeros(len(counts), np.intp), counts)
    shares = ((place + each) / counts[owner] for each in (0, 1))
    return np.hstack([segments[owner, :2] + each[:, None] * steps[owner] for each in shares])
