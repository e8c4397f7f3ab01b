"""The same problem on a smaller graph, in which locked units that adjoin are one node.

It has the same plans, with the same objectives, parts and holes. So the work of a search follows
the units that are free, however large the map round them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Ints, Mask
from ..search.options import Diversity
from ..space.units import UnitGraph
from .problem import ReserveProblem
from .room import membership

FROM_UNITS = 1000  # A smaller graph costs too little to be worth it.
SHRINKAGE = 2  # It is done only if the graph becomes at least this many times smaller.
# Joining locked-in cells loses the raster, which the heuristics for many free cells need.
MOST_FREE_TO_JOIN = 40_000
LOCKED_IN_TO_JOIN = 4  # times the free units


@dataclass(frozen=True)
class Contraction:
    problem: ReserveProblem
    node_of: Ints  # for each node of the whole problem

    def contract(self, selected: Mask) -> Mask:
        contracted = np.zeros(self.problem.graph.nodes, bool)
        contracted[self.node_of[selected]] = True
        return contracted

    def expand(self, selected: Mask) -> Mask:
        return selected[self.node_of]


def contracted(problem: ReserveProblem) -> Contraction | None:
    """None where too little is locked."""
    graph, free = problem.graph, problem.free_units
    locked_in = int(problem.locked_in.sum())
    # A radius counts steps, which a joined node would shorten.
    join = problem.rules.max_radius is None and locked_in > LOCKED_IN_TO_JOIN * free
    join &= free <= MOST_FREE_TO_JOIN or graph.layout is None
    if graph.units <= FROM_UNITS or SHRINKAGE * (free + locked_in * (not join)) > graph.units:
        return None
    if graph.layout is None or join or not free + locked_in:
        smaller, node_of = _joined(problem, join)
    else:
        smaller, node_of = _cropped(problem, graph.layout)
    members = membership(np.where(problem.locked_out, -1, node_of))
    members.resize(graph.nodes, smaller.nodes)
    earlier = [np.unique(node_of[each]) for each in problem.apart.earlier]
    contraction = replace(
        problem,
        graph=smaller,
        cost=members.T @ problem.cost,
        amounts=(problem.amounts @ members).tocsr(),
        locked_in=members.T @ problem.locked_in > 0,
        locked_out=np.arange(smaller.nodes) >= smaller.units,
        apart=Diversity(earlier, problem.apart.difference),
    )
    return Contraction(contraction, node_of)


def _cropped(problem: ReserveProblem, layout: Ints) -> tuple[UnitGraph, Ints]:
    """Locked-out cells become cells without data, and the raster shrinks round the others."""
    wraps, is_open = problem.graph.wraps, ~problem.locked_out[layout[1:-1, 1:-1]]
    rows, columns = (np.flatnonzero(is_open.any(axis=axis)) for axis in (1, 0))
    across = slice(None) if wraps else slice(columns[0], columns[-1] + 1)
    smaller = UnitGraph.of_cells(is_open[rows[0] : rows[-1] + 1, across], wraps)
    return smaller, np.where(
        problem.locked_out, smaller.outside, np.cumsum(~problem.locked_out) - 1
    )


def _joined(problem: ReserveProblem, locked_in_too: bool) -> tuple[UnitGraph, Ints]:
    graph = problem.graph
    closed, taken = (
        graph.groups(problem.locked_out),
        graph.groups(problem.locked_in & locked_in_too),
    )
    # Keys that sort as nodes must: the units, the outside, then the other closed areas.
    keys = np.where(taken >= 0, graph.nodes + taken, np.arange(graph.nodes)).astype(np.int64)
    keys[closed >= 0] = 2 * graph.nodes + 1 + closed[closed >= 0]
    keys[closed == closed[graph.outside]] = 2 * graph.nodes
    kept, node_of = np.unique(keys, return_inverse=True)
    ends = (node_of[graph.first], node_of[graph.second])
    units = int(node_of[graph.outside])
    return UnitGraph.of_borders(units, len(kept), *ends, graph.length), node_of
