"""Zoning, from a problem to checked solutions. The algorithm and the API call this."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass

from ..control import Control
from ..errors import ZonewrightError
from ..pareto import check_point_count
from ..portfolio.comparison import Comparison
from ..portfolio.methods import AlternativeSettings, portfolio
from ..proof import Status, overall_status
from ..solvers.solver import Solver
from .advice import advice_on_repeats
from .alternatives import ZoningSource
from .check import MeasuredZone, checked
from .problem import Solution, ZoningProblem
from .solve import pareto_front, weighted_sums


@dataclass(frozen=True)
class ZoningRequest:
    weights: Sequence[float]  # the λ of weighted sums; with none, it asks for a front
    front_points: int
    alternatives: AlternativeSettings
    gap_percent: float

    def __post_init__(self) -> None:
        if self.is_front:
            check_point_count(self.front_points)
        if self.alternatives.count and len(self.weights) != 1:
            raise ZonewrightError(
                "Alternatives need a single objective. Among the advanced parameters, choose the "
                "weighted sum (METHOD) and give one weight λ (LAMBDAS)."
            )

    @property
    def is_front(self) -> bool:
        return not self.weights


@dataclass(frozen=True)
class Zoning:
    solutions: list[Solution]
    zones: list[list[MeasuredZone]]
    comparison: Comparison
    status: Status
    seconds: float  # of solving alone


def zone(
    problem: ZoningProblem, request: ZoningRequest, solver: Solver, control: Control
) -> Zoning:
    weights, gap_percent = request.weights, request.gap_percent
    start, cut_short = time.monotonic(), None
    if request.is_front:
        solutions = pareto_front(problem, request.front_points, solver, gap_percent, control)
    elif request.alternatives.count:
        source = ZoningSource(problem, weights[0], solver)
        found = portfolio(source, request.alternatives, gap_percent, control)
        solutions = [Solution(each.option.plan, each.proof, weights[0]) for each in found.members]
        cut_short = found.cut_short
    else:
        solutions = weighted_sums(problem, weights, solver, gap_percent, control)
    seconds = time.monotonic() - start
    if len(weights) > 1:
        brief = control.stage(1, 1).within(max(1.0, seconds))  # Advice may at most double a run.
        if advice := advice_on_repeats(problem, solutions, solver, gap_percent, brief):
            control.warn(advice)
    control.progress(1.0)
    zones = [checked(problem, each, control) for each in solutions]
    proofs = [each.proof for each in solutions]
    comparison = Comparison([each.plan.cells for each in solutions], proofs, len(weights) == 1)
    if request.alternatives.count:
        comparison.check(request.alternatives)
    return Zoning(solutions, zones, comparison, overall_status(proofs, cut_short, control), seconds)
