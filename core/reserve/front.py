"""The Pareto front of cost against perimeter, and the boundary weights that lead to its points."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import pareto
from ..arrays import Mask
from ..control import Control
from ..errors import Message
from ..proof import Proof, Status
from ..solvers.solver import Solver
from .faults import rules_at_fault
from .plans.boxes import boxes
from .problem import ReserveProblem, Solution
from .room import least_perimeter
from .search.incumbent import Incumbent
from .solve import NoPlanFound, improve

WEIGHTS_SHARE = 0.15  # of the time


@dataclass(frozen=True)
class FrontPoint:
    solution: Solution  # Its objective is its cost.
    weights: tuple[float, float] | None  # the β for which it is best; the upper may be infinite


def reserve_front(
    problem: ReserveProblem, points: int, solver: Solver, gap: float, control: Control
) -> list[FrontPoint]:
    """Ordered by rising perimeter. A complete front, for 0 points, has no room for a gap."""
    tradeoff = _Tradeoff(replace(problem, boundary_weight=0.0), solver, gap if points else 0.0)
    stage = control.share(1 - WEIGHTS_SHARE).stage(0, 1 - WEIGHTS_SHARE)
    found = pareto.front(tradeoff, points, stage)
    pairs = [(-each.gain, each.cost) for each in found]
    if points or any(each.proof.status is not Status.OPTIMAL for each in found):
        pairs += tradeoff.rivals(pairs, control.stage(1 - WEIGHTS_SHARE, 1))
    return [
        FrontPoint(Solution(each.plan, _negated(each.proof)), best_for(pair, pairs))
        for each, pair in zip(found, pairs)
    ]


def best_for(
    point: tuple[float, float], others: list[tuple[float, float]]
) -> tuple[float, float] | None:
    """The β ≥ 0 at which no other pair of cost and perimeter has less cost + β·perimeter."""
    (cost, perimeter), low, high = point, 0.0, math.inf
    for other_cost, other_perimeter in others:
        if other_perimeter > perimeter:
            low = max(low, (cost - other_cost) / (other_perimeter - perimeter))
        elif other_perimeter < perimeter:
            high = min(high, (other_cost - cost) / (perimeter - other_perimeter))
        elif other_cost < cost * (1 - pareto.RESOLUTION):
            return None
    return (min(low, high), high) if low <= high * (1 + 1e-9) and high >= 0 else None


class _Tradeoff:
    """For `pareto`, the gain is minus the cost, and the stepped objective is the perimeter."""

    def __init__(self, problem: ReserveProblem, solver: Solver, gap: float) -> None:
        self._problem, self._solver, self._gap = problem, solver, gap
        self._plans: list[Mask] = []

    def most_gain(self, max_cost: float, control: Control) -> pareto.Point[Mask]:
        plan, bound = self._solve(self._within(max_cost), self._gap, control)
        if plan is None:
            raise NoPlanFound(control)
        return self._point(plan, Proof.of(-self._cost(plan), -bound, 0.0, self._gap))

    def least_cost(self, min_gain: float, control: Control) -> pareto.Point[Mask]:
        if math.isinf(min_gain):
            return self._shortest(control)
        perimeter, ceiling = self._problem.graph.perimeter, np.nextafter(-min_gain, math.inf)
        plan = min((each for each in self._plans if self._cost(each) < ceiling), key=perimeter)
        # Any plan that is shorter and no dearer would do, so each question has a tight cutoff.
        while perimeter(plan):
            shorter = self._within(perimeter(plan) * (1 - pareto.RESOLUTION))
            other, bound = self._solve(shorter, 100, control, float(ceiling))
            if other is None or self._cost(other) >= ceiling:
                if bound < -min_gain * (1 - pareto.RESOLUTION / 2):
                    least = least_perimeter(self._problem)
                    return self._point(plan, Proof.of(perimeter(plan), least, 0.0, self._gap))
                break
            plan = other
        return self._point(plan, Proof.of(perimeter(plan), perimeter(plan), 0.0, self._gap))

    def rivals(
        self, pairs: list[tuple[float, float]], control: Control
    ) -> list[tuple[float, float]]:
        """Plans between the listed points, which beat them for some β and narrow their range."""
        graph = self._problem.graph
        known = [(self._cost(each), graph.perimeter(each)) for each in self._plans]
        settled: set[tuple[float, float]] = set()
        sure = True
        while True:
            ranges = {pair: best_for(pair, pairs + known) for pair in pairs}
            ends = [(end, pair) for pair, span in ranges.items() for end in span or ()]
            ends = [(end, pair) for end, pair in ends if 0 < end < math.inf]
            ends = [(end, pair) for end, pair in ends if (end, pair[1]) not in settled]
            if not ends or control.expired():
                break
            weight, (cost, perimeter) = ends[0]
            level = (cost + weight * perimeter) * (1 - pareto.RESOLUTION)
            weighted = replace(self._problem, boundary_weight=weight)
            turn = control.share(min(1.0, 2 / len(ends)))
            plan, bound = self._solve(weighted, self._gap, turn, level)
            if plan is not None and weighted.objective(plan) < level:
                known.append((self._cost(plan), graph.perimeter(plan)))
            else:
                sure &= bound >= level * (1 - self._gap / 100 - pareto.RESOLUTION)
                settled.update((end, pair[1]) for end, pair in ends if end == weight)
        if ends or not sure:
            text = "The ranges of β are not proven. The true ones may be narrower."
            control.warn(Message(text))
        return known

    def _shortest(self, control: Control) -> pareto.Point[Mask]:
        problem = self._problem
        free = replace(problem, cost=np.zeros_like(problem.cost), boundary_weight=1.0)
        plan, bound = self._solve(free, self._gap, control, hints=boxes(problem, control))
        if plan is None and bound < math.inf:
            raise NoPlanFound(control)
        if plan is None:
            raise rules_at_fault(problem, self._solver, control)
        return self._point(plan, Proof.of(problem.graph.perimeter(plan), bound, 0.0, self._gap))

    def _solve(
        self,
        problem: ReserveProblem,
        gap: float,
        control: Control,
        ceiling: float = math.inf,
        hints: list[Mask] | None = None,
    ) -> tuple[Mask | None, float]:
        incumbent = Incumbent(problem, gap / 100, ceiling)
        bound = improve(incumbent, self._solver, control, [*self._plans, *(hints or [])])
        if (plan := incumbent.final_plan(control)) is None:
            return None, bound
        if not any((plan == each).all() for each in self._plans):
            self._plans.append(plan)
        return plan, incumbent.final_bound(bound)

    def _within(self, perimeter: float) -> ReserveProblem:
        problem = self._problem
        if problem.graph.layout is not None and math.isfinite(perimeter):
            perimeter = 2 * math.floor(perimeter / 2 + 1e-9)  # On a raster, it is always even.
        if perimeter >= problem.longest_perimeter:
            return problem
        return problem.with_rules(replace(problem.rules, max_perimeter=perimeter))

    def _cost(self, plan: Mask) -> float:
        return self._problem.objective(plan)

    def _point(self, plan: Mask, proof: Proof) -> pareto.Point[Mask]:
        return pareto.Point(plan, -self._cost(plan), self._problem.graph.perimeter(plan), proof)


def _negated(proof: Proof) -> Proof:
    bound = None if proof.bound is None else abs(proof.bound)
    return replace(proof, objective=abs(proof.objective), bound=bound)
