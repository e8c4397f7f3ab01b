"""The borders between polygons that need not fit exactly.

Two segments are a border where they run against each other within a tolerance. That forgives
slivers and small overlaps, and gives nothing where polygons only meet at a corner.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..control import Control
from .footprint import ranges
from .gaps import gaps_beside
from .outlines import Outlines
from .units import UnitGraph

TOLERANCE = 0.01  # by default, as a share of the typical polygon's width
OPPOSED = -0.9  # the cosine of the angle between the two sides of a border
CHUNK = 50_000  # pieces


def default_tolerance(outlines: Outlines) -> float:
    return TOLERANCE * float(np.sqrt(np.median(outlines.areas[outlines.areas > 0])))


def graph_of(outlines: Outlines, metres: Floats, tolerance: float, control: Control) -> UnitGraph:
    """`metres` is each segment's length on the ground. The tolerance is in the points' units."""
    start, end = outlines.points[outlines.starts], outlines.points[outlines.starts + 1]
    length = np.hypot(*(end - start).T)
    tolerance = max(tolerance, 1e-6 * default_tolerance(outlines))
    one, other, loose = _twins(start, end, length > 0)
    owners, scale = outlines.owners, metres / np.where(length > 0, length, 1)
    borders = [(owners[one], owners[other], metres[one])]
    # Long segments are cut up, so that a search by distance between midpoints finds every pair.
    longest = max(4 * tolerance, float(length[loose].mean()) * 1.2) if len(loose) else 1.0
    counts = np.ceil(length[loose] / longest).astype(int)
    segment, place = ranges(np.zeros(len(loose), int), counts)
    step = ((end - start)[loose] / counts[:, None])[segment]
    start = start[loose][segment] + place[:, None] * step
    owner, scale = owners[loose][segment], scale[loose][segment]
    piece, facing, low, high = _facing(start, step, longest, tolerance, control)
    size = np.hypot(*step.T)
    # Each side reports its own view of the border, so each counts for half.
    shared = (high - low) * size[piece] / 2
    # On Windows an int has 32 bits, too few for the number of a pair.
    ends = np.sort([owner[piece], owner[facing]], axis=0).astype(np.int64)
    pair = np.unique(ends[0] * outlines.count + ends[1], return_inverse=True)[1]
    real = np.bincount(pair, shared)[pair] > 2 * tolerance  # Less may be a corner, drawn loosely.
    borders.append((ends[0][real], ends[1][real], (shared * scale[piece])[real]))
    piece, low, high = _uncovered(len(start), piece, low, high, 2 * tolerance / size)
    begins, stops = (start[piece] + each[:, None] * step[piece] for each in (low, high))
    perimeters = np.bincount(owners, length, outlines.count)[owner[piece]]
    gap = gaps_beside(begins, stops, perimeters, tolerance, control)
    open_length = (high - low) * (size * scale)[piece]
    borders.append((owner[piece][gap >= 0], outlines.count + gap[gap >= 0], open_length[gap >= 0]))
    nodes = outlines.count + 1 + int(gap.max(initial=0))
    return UnitGraph.of_borders(outlines.count, nodes, *map(np.concatenate, zip(*borders)))


def _twins(start: Floats, end: Floats, real: np.ndarray) -> tuple[Ints, Ints, Ints]:
    """The pairs of segments that are exactly each other's reverse, and the other segments."""
    segments = np.flatnonzero(real)
    ends = np.concatenate([start[segments], end[segments]]) @ np.array([1, 1j])
    a, b = np.unique(ends, return_inverse=True)[1].reshape(2, -1).astype(np.int64)
    keys = np.minimum(a, b) * len(ends) + np.maximum(a, b)
    order = np.argsort(keys, kind="stable")
    twice = np.bincount(rank := np.cumsum(np.diff(keys[order], prepend=-1) > 0))[rank] == 2
    one, other = order[twice].reshape(-1, 2).T
    one, other = one[a[one] == b[other]], other[a[one] == b[other]]
    return segments[one], segments[other], np.delete(segments, np.append(one, other))


def _facing(
    start: Floats, step: Floats, longest: float, tolerance: float, control: Control
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each piece, a piece that faces it, and from where to where along it, as shares."""
    found = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0))]
    middle, size = start + step / 2, np.hypot(*step.T)
    along, tree = step / size[:, None], cKDTree(middle)
    for first in range(0, len(start), CHUNK):
        control.check()
        some = cKDTree(middle[first : first + CHUNK])
        near = some.sparse_distance_matrix(tree, longest + tolerance, output_type="ndarray")
        own, other = near["i"] + first, near["j"]
        opposed = (along[own] * along[other]).sum(axis=1) < OPPOSED
        own, other = own[opposed], other[opposed]
        # The other piece runs backwards, so its end comes first.
        offsets = [start[other] + share * step[other] - start[own] for share in (1, 0)]
        t0, t1 = ((each * along[own]).sum(axis=1) for each in offsets)
        d0, d1 = (each[:, 1] * along[own, 0] - each[:, 0] * along[own, 1] for each in offsets)
        slope = (d1 - d0) / (t1 - t0)
        slope = np.where(np.abs(slope) < 1e-12, 1e-12, slope)
        within = np.sort([t0 + (side * tolerance - d0) / slope for side in (-1, 1)], axis=0)
        low = np.maximum(np.maximum(t0, within[0]), 0) / size[own]
        high = np.minimum(np.minimum(t1, within[1]), size[own]) / size[own]
        found.append(tuple(each[high > low] for each in (own, other, low, high)))
    piece, facing, low, high = map(np.concatenate, zip(*found))
    return piece, facing, low, high


def _uncovered(
    count: int, piece: Ints, low: Floats, high: Floats, least: Floats
) -> tuple[Ints, Floats, Floats]:
    """The stretches of the pieces that face nothing, less short ones beside a border."""
    every = np.arange(count)
    piece = np.concatenate([every, piece, every])
    low, high = (np.concatenate([np.zeros(count), each, np.ones(count)]) for each in (low, high))
    order = np.lexsort((low, piece))
    piece, low = piece[order], low[order]
    reached = np.maximum.accumulate(high[order] + 2 * piece) - 2 * piece
    width = (low[1:] - reached[:-1]) * (piece[1:] == piece[:-1])
    gaps = np.flatnonzero((width > least[piece[1:]]) | (width > 1 - 1e-9))
    return piece[gaps], reached[gaps], low[gaps + 1]
