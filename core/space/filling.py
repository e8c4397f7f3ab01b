"""The inside of an area that was drawn in another projection.

On the grid, its outline need not close: it may run off one side of a world map and return on the
other, or ring a pole. But it does part the other cells into regions that are each all inside or
all outside. A few cells of each are taken back to the area's own coordinates, and tested there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask
from ..control import Control
from .footprint import CHUNK, ranges

CellTest = Callable[[Ints, Ints], Mask]  # from rows and columns

WITNESSES = 64  # a side; cells all over the grid that confirm their region's verdict
BLOCK = 16  # cells a side


def filled(outline: Mask, on_earth: Mask | None, is_inside: CellTest, control: Control) -> Mask:
    """The cells, other than the outline's, whose centres are inside."""
    labels, count = ndimage.label(~outline if on_earth is None else ~outline & on_earth)
    width, region = labels.shape[1], labels.ravel()
    starts = np.append(0, np.flatnonzero(region[1:] != region[:-1]) + 1)
    rows, columns = (np.linspace(0, size - 1, WITNESSES).astype(np.intp) for size in labels.shape)
    cells = starts[np.unique(region[starts], return_index=True)[1]]
    cells = np.append(cells, rows[:, None] * width + columns)
    cells = cells[region[cells] > 0]
    inside = tested(cells, width, is_inside, control)
    some, others = (np.bincount(region[cells], each, count + 1) > 0 for each in (inside, ~inside))
    result = some[labels]
    if (some & others).any():  # The outline has a gap, where the area's own projection ends.
        cells = np.flatnonzero((some & others)[region])
        result.flat[cells] = tested(cells, width, is_inside, control)
    return np.asarray(result)


def tested(cells: Ints, width: int, test: CellTest, control: Control) -> Mask:
    results = [np.zeros(0, bool)]
    for start in range(0, len(cells), CHUNK):
        control.check()
        results.append(test(*np.divmod(cells[start : start + CHUNK], width)))
    return np.concatenate(results)


def by_blocks(shape: tuple[int, int], test: CellTest, control: Control) -> Mask:
    """For a test that holds in one large area: only blocks near its edge are tested in full."""
    rows, columns = (np.minimum(np.arange(0, size + BLOCK, BLOCK), size - 1) for size in shape)
    corners = tested((rows[:, None] * shape[1] + columns).ravel(), shape[1], test, control)
    corners = corners.reshape(len(rows), len(columns))
    mixed = ndimage.maximum_filter(corners, 3) != ndimage.minimum_filter(corners, 3)
    block = np.ix_(np.arange(shape[0]) // BLOCK, np.arange(shape[1]) // BLOCK)
    result, cells = corners[block], np.flatnonzero((mixed | (not corners.any()))[block])
    result.flat[cells] = tested(cells, shape[1], test, control)
    return np.asarray(result)


def contains(edges: Floats, x: Floats, y: Floats, control: Control) -> Mask:
    """By the winding number, for closed edges that run as those of `Shapes` do."""
    order = np.argsort(y)  # NaN comes last, and no edge reaches it.
    heights, winding = y[order], np.zeros(len(y))
    first = np.searchsorted(heights, edges[:, 1::2].min(axis=1))
    counts = np.searchsorted(heights, edges[:, 1::2].max(axis=1)) - first
    breaks = np.flatnonzero(np.diff(np.cumsum(counts, dtype=np.int64) // CHUNK)) + 1
    for some in np.split(np.arange(len(edges)), breaks):
        control.check()
        edge, place = ranges(first[some], counts[some])
        x0, y0, x1, y1 = edges[some[edge]].T
        to_the_left = x0 + (heights[place] - y0) * (x1 - x0) / (y1 - y0) <= x[order[place]]
        winding += np.bincount(order[place], np.where(y1 < y0, 1, -1) * to_the_left, len(y))
    return winding > 0
