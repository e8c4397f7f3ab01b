"""Shares out the cells of one raster over another by overlap, so that totals are kept.

GDAL's own "sum" is not used: reprojecting onto a finer grid, version 3.6 loses up to a sixth.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..control import Control

# From columns and rows of the source to columns and rows of the grid.
Locate = Callable[[Floats, Floats], tuple[Floats, Floats]]

CHUNK = 1_000_000
LATTICE = 16  # Every so many pieces are located, and the rest interpolated.


def shared_out(
    values: Floats,
    window: tuple[float, float, float, float],
    locate: Locate,
    shape: tuple[int, int],
    control: Control,
) -> tuple[Floats, Floats]:
    """For each cell of the grid, Σ share·value and Σ share, over the source cells with data.

    Only the `window` (left, top, right, bottom) of the source can reach the grid. Its cells are
    cut into pieces smaller than the grid's cells, and each piece lands as an upright box.
    """
    left, top, right, bottom = window
    x, y = locate(
        (left + right) / 2 + np.array([0, 0.01, 0]), (top + bottom) / 2 + np.array([0, 0, 0.01])
    )
    turned = max(abs(y[1] - y[0]), abs(x[2] - x[0])) > 1e-9
    across, down = (
        max(1, math.ceil(np.nan_to_num(size) * (250 if turned else 125)))
        for size in (math.hypot(x[each] - x[0], y[each] - y[0]) for each in (1, 2))
    )
    columns = np.arange(math.floor(left * across), math.ceil(right * across))
    rows = np.arange(math.floor(top * down), math.ceil(bottom * down))
    totals = np.zeros((2, (shape[0] + 2) * (shape[1] + 2)))  # with a border for what misses
    step = max(1, CHUNK // len(columns))
    for start in range(0, len(rows), step):
        control.check()
        some = rows[start : start + step]
        pieces = values[np.ix_(some // down, columns // across)]
        x, y = _corners(locate, columns[0], len(columns), across, some[0], len(some), down)
        (x, width), (y, height) = _boxes(x), _boxes(y)
        valid = ~np.isnan(pieces + x + y)
        pieces = pieces[valid]
        for row, row_share in _overlaps(y[valid], height[valid], shape[0]):
            for column, column_share in _overlaps(x[valid], width[valid], shape[1]):
                cells, share = row * (shape[1] + 2) + column, row_share * column_share
                first = int(cells.min(initial=totals.shape[1]))
                for total, weights in zip(totals, (share * pieces, share)):
                    sums = np.bincount(cells - first, weights)
                    total[first : first + len(sums)] += sums
    inner = totals.reshape(2, shape[0] + 2, -1)[:, 1:-1, 1:-1] / (across * down)
    return inner[0], inner[1]


def _corners(
    locate: Locate, column: int, width: int, across: int, row: int, height: int, down: int
) -> list[Floats]:
    def lattice(count: int) -> tuple[Floats, np.ndarray, Floats]:
        steps = math.ceil(count / LATTICE)
        at = np.arange(count + 1) * steps / count
        below = np.minimum(at.astype(int), steps - 1)
        return np.linspace(0, count, steps + 1), below, at - below

    (xs, left, rightwards), (ys, above, downwards) = lattice(width), lattice(height)
    xs, ys = np.meshgrid((column + xs) / across, (row + ys) / down)
    corners = []
    for known in locate(xs.ravel(), ys.ravel()):
        known = known.reshape(xs.shape)
        known = known[:, left] + rightwards * (known[:, left + 1] - known[:, left])
        corners.append(known[above] + downwards[:, None] * (known[above + 1] - known[above]))
    return corners


def _boxes(corners: Floats) -> tuple[Floats, Floats]:
    """The middle and the size of each piece, along one of the grid's axes."""
    first = corners[:-1, :-1]
    size = np.hypot(corners[:-1, 1:] - first, corners[1:, :-1] - first)
    return (first + corners[1:, 1:]) / 2, np.clip(size, 1e-9, 1)


def _overlaps(middle: Floats, size: Floats, count: int) -> list[tuple[np.ndarray, Floats]]:
    start = middle - size / 2
    first = np.floor(start)
    share = np.minimum((first + 1 - start) / size, 1)
    share = np.where(share < 1e-6, 0, np.where(share > 1 - 1e-6, 1, share))  # rounding at a side
    return [
        (np.clip(first + step, -1, count).astype(np.intp) + 1, part)
        for step, part in ((0, share), (1, 1 - share))
    ]
