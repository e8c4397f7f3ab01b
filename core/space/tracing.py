"""The outline of some cells, as the rings of a valid multipolygon.

GDAL's polygoniser is not used. It lets a ring touch itself where a hole meets a corner, and neither
it nor the repair that this calls for can be cancelled, or is quick on millions of cells.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from ..arrays import Ints, Mask


@dataclass(frozen=True)
class Rings:
    """By part, each with its outer ring first. No ring repeats its first point."""

    points: Ints  # a row of column and row for each corner
    sizes: Ints
    parts: Ints  # the number of rings in each


def traced(mask: Mask, check: Callable[[], object] = bool) -> Rings:
    """Follows each cell's open sides clockwise: the top, the right, the bottom, the left."""
    labels = ndimage.label(np.pad(mask, 1))[0]
    width, part = labels.shape[1], labels.ravel()
    ahead, cells = np.array([1, width, -1, -width]), np.flatnonzero(part)
    outward = np.roll(ahead, 1)
    keys = np.sort(np.concatenate([4 * cells[part[cells + outward[k]] == 0] + k for k in range(4)]))
    cell, side = np.divmod(keys, 4)
    check()
    front, across = cell + ahead[side], cell + ahead[side] + outward[side]
    # Where a part meets itself at a corner, the ring keeps to the gap, and so never touches itself.
    out = part[across] == part[cell]
    turn = np.where(out, -1, part[front] == 0)
    after = np.searchsorted(
        keys, 4 * np.where(out, across, np.where(turn, cell, front)) + (side + turn) % 4
    )
    count = len(keys)
    steps = sparse.csr_matrix((np.ones(count), after, np.arange(count + 1)), (count, count))
    ring = csgraph.connected_components(steps, directed=False)[1]
    first = np.unique(ring, return_index=True)[1]
    left = np.ones(count, np.int64)  # steps to the ring's first side, by doubling
    left[first], after[first] = 0, first
    while (left[after] > 0).any():
        check()
        left, after = left + left[after], after[after]
    corners = np.flatnonzero(turn)
    corners = corners[np.lexsort((-left[corners], first[ring[corners]], part[cell[corners]]))]
    rows, columns = np.divmod(cell[corners], width)
    points = np.column_stack([columns - (side[corners] > 1), rows - (side[corners] % 3 == 0)])
    starts = np.flatnonzero(np.diff(ring[corners], prepend=-1))
    return Rings(points, np.diff(starts, append=len(corners)), np.bincount(part[cell[first]])[1:])
