"""Answers a portfolio's questions about the weighted sum for one λ."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..control import Control
from ..portfolio.options import Answer, Apart, Option
from ..portfolio.shelf import Shelf
from ..solvers.solver import Solver
from .problem import Plan, ZoningProblem
from .search.detours import offer_detours
from .search.goal import Goal
from .search.ladder import Ladder
from .search.moves import moves
from .search.several import solve_several
from .search.single import solve_single
from .search.state import Search, option_of
from .solve import Zoner


class ZoningSource:
    sign = -1

    def __init__(self, problem: ZoningProblem, weight: float, solver: Solver) -> None:
        self._zoner, self._weight = Zoner(problem, solver, 0.0), weight
        self._goal, self._ladder = Goal.weighted_sum(weight), self._zoner.ladder

    def scale(self, option: Option[Plan]) -> float:
        return self._goal.scale(self._ladder.area, option.plan)

    def first(self, gap: float, control: Control) -> Answer[Plan]:
        self._zoner.gap_percent = gap
        found = self._zoner.weighted_sum(self._weight, control)
        bound = -math.inf if found.proof.bound is None else -found.proof.bound
        return Answer(option_of(found.plan, self._goal), bound)

    def best(
        self, apart: Apart, ceiling: float, gap: float, control: Control, quick: bool = False
    ) -> Answer[Plan]:
        search = self._search(ceiling, gap, control)
        search.apart = apart
        for plan in list(search.earlier):
            search.offer(plan)
        ladder = self._ladder
        if search.zones > 1 and (
            closed := [y for y, cap in zip(apart.earlier, apart.caps) if not cap]
        ):
            area = ladder.area.only(~np.isin(ladder.area.cells, np.concatenate(closed)))
            if len(area := area.without_crumbs()) < search.zones * area.min_cells:
                return Answer(None, math.inf)
            ladder = Ladder(area)
        if search.plan is None or search.zones > 1:
            offer_detours(ladder.survey(self._goal.objective, control), search)
        if search.zones == 1:
            solve_single(ladder, search)
        elif not quick:
            solve_several(ladder, search)
        option = None if search.plan is None else option_of(search.plan, self._goal)
        return Answer(option, -search.final_bound)

    def fill(self, shelf: Shelf[Plan], gap: float, control: Control) -> float:
        steps = partial(moves, self._ladder.area, self._goal)
        shelf.wander([shelf.best], steps, control.share(0.5))
        search = self._search(shelf.ceiling, gap, control)
        search.list_on(shelf)
        if not search.finished():
            (solve_single if search.zones == 1 else solve_several)(self._ladder, search)
        return -search.final_bound

    def _search(self, ceiling: float, gap: float, control: Control) -> Search:
        self._zoner.gap_percent = gap
        search = self._zoner.search(self._goal, control)
        search.want_above(-ceiling)
        return search
