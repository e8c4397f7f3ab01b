"""Answers a portfolio's questions about reserves."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Mask
from ..control import Control
from ..search.options import Answer, Diversity, Option
from ..search.pool import SolutionPool
from ..solvers.solver import Solver
from .faults import rules_at_fault
from .problem import ReserveProblem
from .search.incumbent import SMALL, Incumbent, Lister, option_of
from .search.moves import moves
from .solve import NoPlanFound, improve

REMEMBERED = 60
STAGES = (0.1, 0.4, 1)
FEW, STARTS = 20, 100


class ReserveSource:
    sign = 1

    def __init__(self, problem: ReserveProblem, solver: Solver) -> None:
        self._problem, self._solver = problem, solver
        terms = np.append(problem.cost, problem.boundary_weight * problem.graph.length)
        self._least_term = float(terms[terms > 0].min()) if terms.any() else 1.0
        self._plans: deque[Mask] = deque(maxlen=REMEMBERED)

    def scale(self, option: Option[Mask]) -> float:
        """No objective is a difference, so near 0 only what is below any cost is forgiven."""
        return self._least_term

    def first(self, gap: float, control: Control) -> Answer[Mask]:
        answer = self.best(Diversity(), math.inf, gap, control)
        if answer.option is None and answer.bound == math.inf:
            raise rules_at_fault(self._problem, self._solver, control)
        if answer.option is None:
            raise NoPlanFound(control)
        return answer

    def best(
        self,
        diversity: Diversity,
        ceiling: float,
        gap: float,
        control: Control,
        quick: bool = False,
    ) -> Answer[Mask]:
        problem = replace(self._problem, apart=diversity)
        incumbent = Incumbent(problem, gap / 100, ceiling)
        bound = improve(incumbent, self._solver, control, self._plans, quick)
        if (plan := incumbent.final_plan(control)) is None:
            return Answer(None, bound)
        option = option_of(problem, plan)
        if not any((option.plan == each).all() for each in self._plans):
            self._plans.append(option.plan)
        return Answer(option if option.value < ceiling else None, bound)

    def fill(self, pool: SolutionPool[Mask], gap: float, control: Control) -> float:
        problem = replace(self._problem, floor=max(pool.floor, 0.0))
        steps = partial(moves, self._problem)
        pool.explore([pool.best], steps, control.share(0.5))
        # Plans multiply so fast with the loss that a level a little too high would swamp the
        # search. So the level rises in stages, each of which leads the way to better plans.
        staged = pool.count > FEW and not problem.floor and problem.free_units <= SMALL
        least, bound = max(pool.floor, pool.best.value), -math.inf
        for share in STAGES if staged else STAGES[-1:]:
            level = pool.ceiling if share == 1 else least + share * (pool.level - least)
            lister = Lister(problem, gap / 100, pool, level)
            bound = max(bound, improve(lister, self._solver, control))
            if bound >= pool.level or control.expired():
                break
            pool.explore(pool.options[::-1][-STARTS:], steps, control.share(0.5))
        return bound
