"""Answers a portfolio's questions about the weighted sum for one λ."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..control import Control
from ..search.options import Answer, Diversity, Option
from ..search.pool import SolutionPool
from ..solvers.solver import Solver
from .problem import Plan, ZoningProblem
from .search.diversification import offer_diverse_plans
from .search.goal import Goal
from .search.moves import moves
from .search.multiplier_bisection import CentreTrees
from .search.several import solve_several
from .search.single import solve_single
from .search.state import Search, option_of
from .solve import Zoner


class ZoningSource:
    sign = -1

    def __init__(self, problem: ZoningProblem, weight: float, solver: Solver) -> None:
        self._zoner, self._weight = Zoner(problem, solver, 0.0), weight
        self._goal, self._trees = Goal.weighted_sum(weight), self._zoner.trees

    def scale(self, option: Option[Plan]) -> float:
        return self._goal.scale(self._trees.area, option.plan)

    def first(self, gap: float, control: Control) -> Answer[Plan]:
        self._zoner.gap_percent = gap
        found = self._zoner.weighted_sum(self._weight, control)
        bound = -math.inf if found.proof.bound is None else -found.proof.bound
        return Answer(option_of(found.plan, self._goal), bound)

    def best(
        self,
        diversity: Diversity,
        ceiling: float,
        gap: float,
        control: Control,
        quick: bool = False,
    ) -> Answer[Plan]:
        search = self._search(ceiling, gap, control)
        search.diversity = diversity
        for plan in list(search.earlier):
            search.offer(plan)
        trees = self._trees
        if search.zones > 1 and (
            closed := [y for y, cap in zip(diversity.earlier, diversity.caps) if not cap]
        ):
            area = trees.area.only(~np.isin(trees.area.cells, np.concatenate(closed)))
            if len(area := area.without_crumbs()) < search.zones * area.min_cells:
                return Answer(None, math.inf)
            trees = CentreTrees(area)
        if search.plan is None or search.zones > 1:
            offer_diverse_plans(trees.tree(self._goal.objective, control), search)
        if search.zones == 1:
            solve_single(trees, search)
        elif not quick:
            solve_several(trees, search)
        option = None if search.plan is None else option_of(search.plan, self._goal)
        return Answer(option, -search.final_bound)

    def fill(self, pool: SolutionPool[Plan], gap: float, control: Control) -> float:
        steps = partial(moves, self._trees.area, self._goal)
        pool.explore([pool.best], steps, control.share(0.5))
        search = self._search(pool.ceiling, gap, control)
        search.list_on(pool)
        if not search.finished():
            (solve_single if search.zones == 1 else solve_several)(self._trees, search)
        return -search.final_bound

    def _search(self, ceiling: float, gap: float, control: Control) -> Search:
        self._zoner.gap_percent = gap
        search = self._zoner.search(self._goal, control)
        search.want_above(-ceiling)
        return search
