"""The plans one step from a plan: a unit added, a unit dropped, or both."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...search.options import Option
from ..problem import ReserveProblem
from .incumbent import keeps_rules, option_of

WIDTH = 60  # units on either side of an exchange


def moves(
    problem: ReserveProblem, option: Option[Mask]
) -> tuple[Floats, Callable[[int], Option[Mask] | None]]:
    graph, selected = problem.graph, option.plan
    shared = graph.lengths @ selected
    change = problem.cost + problem.boundary_weight * (graph.outlines - 2 * shared)
    outside = ~selected & ~problem.locked_out & ((shared > 0) | (not problem.rules.one_part))
    inside = selected & ~problem.locked_in
    if problem.rules.no_holes:
        inside &= shared < graph.outlines

    def side(units: Ints, sign: int) -> tuple[Ints, Floats, Floats]:
        """The cheapest steps and a spread of the others. The last, −1, moves no unit."""
        units = units[np.argsort(sign * change[units], kind="stable")]
        spread = units[WIDTH :: max(1, len(units) // 10)]
        units = np.append(units[:WIDTH], spread)
        amounts = np.pad(problem.amounts_by_unit[units].toarray(), ((0, 1), (0, 0)))
        return np.append(units, -1), sign * np.append(change[units], 0), sign * amounts

    added, dearer, gained = side(np.flatnonzero(outside), 1)
    dropped, cheaper, lost = side(np.flatnonzero(inside), -1)
    surplus = problem.amounts @ selected - problem.needed
    tight = surplus + lost.min(axis=0) < 0
    met = ((surplus + gained)[:, None, tight] + lost[:, tight] >= 0).all(axis=2)
    met[-1, -1] = False
    adds, drops = np.nonzero(met)

    def make(move: int) -> Option[Mask] | None:
        plan = np.append(selected, False)
        plan[added[adds[move]]], plan[dropped[drops[move]]] = True, False
        return option_of(problem, plan[:-1]) if keeps_rules(problem, plan[:-1]) else None

    return option.value + dearer[adds] + cheaper[drops], make
