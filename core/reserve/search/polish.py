"""Improves the best plan by solving again along its edge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Mask
from ...control import Control
from .exact import Tools, solve_free
from .incumbent import Incumbent
from .knowledge import Knowledge

WINDOW = 160  # free units
NODES = 150
STRETCHES = 3  # of a long edge, so that amounts can move from one to another


def polish(tools: Tools, control: Control) -> Iterator[None]:
    """Pauses after each solve, and ends once the whole edge has been tried in vain."""
    incumbent, problem = tools.incumbent, tools.shape.problem
    graph, rng, patience = problem.graph, np.random.default_rng(tools.solver.seed), 1.0
    own = Incumbent(problem, 0.0)  # It has no ceiling, since the plan may still be above that.
    while patience > 0 and incumbent.selected is not None and not control.expired():
        plan, before = incumbent.selected, incumbent.objective
        own.offer(plan)
        known = Knowledge.of(problem, ~problem.locked_out, 0.0)
        if known.centres is not None:
            known = known.about(np.array([graph.centre(plan, control.check)[0]]))
        taken, barred = known.fixed(math.inf)
        edge = (graph.beside(plan) | graph.beside(~plan)) & ~taken & ~barred
        free = edge if edge.sum() <= WINDOW else _stretches(tools, edge, rng)
        fixed = (plan & ~free, ~plan & ~free)
        found = solve_free(replace(tools, incumbent=own), known, fixed, None, control, 0.0, NODES)
        if found.plan is not None:
            incumbent.offer(found.plan)
        improved = incumbent.objective < before * (1 - incumbent.gap / 1000)
        patience = 1.0 if improved else patience - max(free.sum(), 1) / max(edge.sum(), 1)
        yield


def _stretches(tools: Tools, edge: Mask, rng: np.random.Generator) -> Mask:
    graph, units = tools.shape.problem.graph, np.flatnonzero(edge)
    steps = graph.steps(np.arange(graph.nodes) < graph.units, rng.choice(units, STRETCHES))
    free = np.zeros_like(edge)
    free[units[np.argsort(steps[units], kind="stable")[:WINDOW]]] = True
    return free
