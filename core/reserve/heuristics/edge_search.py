"""Large neighbourhood search: solves again along the edge of the best plan."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Ints, Mask
from ...control import Control
from ...space.units import UnitGraph
from .. import tuning
from ..branching.branch_and_cut import solve_restricted
from ..branching.subproblem import Subproblem
from ..state import Search


def improve(search: Search) -> None:
    """Where no branch and cut follows, a short edge is widened to fill the window."""
    _search_edge(search, search.control.quiet(), lambda: search.is_open, widens=True)


def improve_while_far(subproblem: Subproblem) -> None:
    control = subproblem.control.share(tuning.EDGE_SHARE).quiet()
    _search_edge(
        subproblem.search, control, lambda: subproblem.is_open and subproblem.is_far_from_proof
    )


def _search_edge(
    search: Search, control: Control, is_wanted: Callable[[], bool], widens: bool = False
) -> None:
    """Ends once the whole edge has been tried in vain. The plan may still be above the ceiling."""
    incumbent, model, graph = search.incumbent, search.model, search.model.graph
    rng, patience = np.random.default_rng(search.solver.seed), 1.0
    while patience > 0 and search.plan is not None and is_wanted() and not control.expired():
        plan, before = search.plan, incumbent.value
        around = Subproblem(search, ~model.locked_out, search.bound)
        if around.centres is not None:
            around.pin(np.array([graph.centre(plan, control.check)[0]]))
        fixed_in, fixed_out = around.fixed(math.inf)
        edge = (graph.beside(plan) | graph.beside(~plan)) & ~fixed_in & ~fixed_out
        if edge.sum() > tuning.EDGE_WINDOW:
            starts = rng.choice(np.flatnonzero(edge), tuning.EDGE_STRETCHES)
            free = _nearest(graph, starts, edge)
        else:
            free = _nearest(graph, np.flatnonzero(edge), ~fixed_in & ~fixed_out) if widens else edge
        fixed, cutoff = (plan & ~free, ~plan & ~free), incumbent.cutoff_at(before)
        found = solve_restricted(
            around, fixed, cutoff, control, 0.0, tuning.EDGE_NODES, repairs=False
        )
        if found.plan is not None:
            search.offer(found.plan)
        # A gain of a thousandth of the gap is not worth another pass.
        improved = before - incumbent.value > 1e-5 * incumbent.gap_percent * abs(before)
        patience = 1.0 if improved else patience - max(free.sum(), 1) / max(edge.sum(), 1)


def _nearest(graph: UnitGraph, starts: Ints, among: Mask) -> Mask:
    """As many as fill the window."""
    units, window = np.flatnonzero(among), np.zeros_like(among)
    steps = graph.steps(np.arange(graph.nodes) < graph.units, starts)
    window[units[np.argsort(steps[units], kind="stable")[: tuning.EDGE_WINDOW]]] = True
    return window
