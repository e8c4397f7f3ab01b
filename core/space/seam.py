"""Polygons on a map that repeats from west to east, as one in longitudes does."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..control import Control
from .borders import graph_of
from .outlines import Outlines
from .units import UnitGraph


def beside(x: Floats, middle: Floats | float, period: float) -> Floats:
    """Moved by whole periods to within half of one from the middle."""
    away = x - middle
    return np.where(np.abs(away) > period / 2 * (1 + 1e-9), x - period * np.round(away / period), x)


def shifts_to_gather(west: Floats, east: Floats, period: float) -> Floats:
    """Whole periods to add to each span, so that the map's edge falls in their widest gap."""
    shifts = -period * np.floor((west - west.min()) / period)
    order = np.argsort(west + shifts, kind="stable")
    starts, reach = (west + shifts)[order], np.maximum.accumulate((east + shifts)[order])
    gaps = np.append(starts[0] + period - reach[-1], starts[1:] - reach[:-1])
    # Rounding leaves tiny gaps in a belt round the Earth, which are no reason to move it.
    if gaps.max() > max(gaps[0], 0) + 1e-6 * period:
        shifts[order[: gaps.argmax()]] += period
    return shifts


def graph_round_the_earth(
    outlines: Outlines, metres: Floats, tolerance: float, period: float, control: Control
) -> UnitGraph:
    """As `graph_of`. Each half of the polygons is drawn once more, beyond the other half."""
    count, x = outlines.count, outlines.points[:, 0]
    shifts = np.where(outlines.middles[:, 0] < (x.min() + x.max()) / 2, period, -period)
    segments, owners = outlines.segments, outlines.owners
    copies = segments + shifts[owners, None] * np.array([1, 0, 1, 0])
    both = Outlines.of_segments(
        2 * count, np.concatenate([segments, copies]), np.append(owners, owners + count)
    )
    graph = graph_of(both, np.tile(metres, 2), tolerance, control)
    node = np.concatenate([np.arange(count), np.arange(count), count + _gaps(graph, count)])
    # The first end of a border is the lower one. One across the seam is found on both sides.
    own = graph.first < count
    across = (graph.second >= count) & (graph.second < 2 * count)
    ends = (node[graph.first[own]], node[graph.second[own]])
    return UnitGraph.of_borders(
        count, int(node.max()) + 1, *ends, (graph.length / (1 + across))[own]
    )


def _gaps(graph: UnitGraph, count: int) -> Ints:
    """0 for the outside. A gap and its copy have the same polygons round them, and one number."""
    numbers: dict[frozenset[int], int] = {}
    found = [0]
    for gap in range(graph.outside + 1, graph.nodes):
        around = frozenset(each % count for each in graph.neighbours[gap])
        found.append(numbers.setdefault(around, len(numbers) + 1))
    return np.array(found)
