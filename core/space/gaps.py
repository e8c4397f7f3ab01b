"""What lies beyond the edges that no polygon shares: the outside, an enclosed gap, or a sliver."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..control import Control
from .outlines import swept

SLIVER = -1


def gaps_beside(
    start: Floats, end: Floats, perimeters: Floats, tolerance: float, control: Control
) -> Ints:
    """For each edge: 0 for the outside, the number of an enclosed gap, or SLIVER.

    `perimeters` are those of each edge's polygon.
    """
    if not len(start):
        return np.zeros(0, int)
    ring = _rings(start, end, tolerance)
    origin = start[np.unique(ring, return_index=True)[1]]
    area = np.bincount(ring, swept(start, end, origin[ring]))
    length = np.bincount(ring, np.hypot(*(end - start).T))
    thin = np.abs(area) <= tolerance * length / 2
    thin[ring[(length[ring] >= 0.99 * perimeters) & (area[ring] > 0)]] = False  # a tiny island
    gap, islands = np.where(thin, SLIVER, 0), np.flatnonzero(~thin & (area > 0))
    enclosed = np.flatnonzero(~thin & (area < 0))
    members = np.split(np.argsort(ring, kind="stable"), np.cumsum(np.bincount(ring))[:-1])
    # An island in a lake borders on the lake. The smallest gap that holds it has the last word.
    for number, each in enumerate(enclosed[np.argsort(area[enclosed])].tolist(), 1):
        control.check()
        gap[each], a, b = number, start[members[each]], end[members[each]]
        boxed = ((origin[islands] > a.min(axis=0)) & (origin[islands] < a.max(axis=0))).all(axis=1)
        for island in islands[boxed & (area[islands] < -area[each])].tolist():
            first = members[island][0]
            point = (start[first] + end[first]) / 2
            crosses = (a[:, 1] > point[1]) != (b[:, 1] > point[1])
            side = swept(a[crosses], b[crosses], point) * (b - a)[crosses, 1] > 0
            if side.sum() % 2:
                gap[island] = number
    return gap[ring]


def _rings(start: Floats, end: Floats, tolerance: float) -> Ints:
    """Follows each edge with the next. The sharpest turn keeps apart gaps that meet at a corner."""
    count = len(start)
    distance, after = cKDTree(start).query(end, 4, distance_upper_bound=5 * tolerance)
    heading = np.append((end - start) @ np.array([1, 1j]), 1)
    turn = np.angle(heading[after] / heading[:-1, None])
    ties = np.isfinite(distance) & (distance <= 3 * distance[:, :1] + 1e-6 * tolerance)
    ties &= after != np.arange(count)[:, None]
    after = np.take_along_axis(after, np.where(ties, turn, np.inf).argmin(axis=1)[:, None], 1)[:, 0]
    joined = np.flatnonzero(ties.any(axis=1))
    links = sparse.csr_matrix((np.ones(len(joined)), (joined, after[joined])), (count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])
