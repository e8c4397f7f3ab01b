"""Designs reserves for any planning units: the best one with its alternatives, or a front."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.pareto import MANY_POINTS, check_point_count
from ...core.portfolio.comparison import Comparison
from ...core.portfolio.methods import portfolio
from ...core.proof import Status
from ...core.report.reserve import Plan
from ...core.reserve.analysis.alternatives import ReserveSource
from ...core.reserve.analysis.diagnosis import check_room
from ...core.reserve.analysis.front import reserve_front
from ...core.reserve.check import checked
from ...core.reserve.export import compact_formulation
from ...core.reserve.model import compile_model
from ...core.reserve.problem import ReserveProblem, Solution
from ...core.reserve.solve import best_reserve
from ...core.solvers.solver import Solver
from ..framework import alternatives, parameters, solve_settings
from ..framework.report_facts import RunFacts
from ..framework.run import Run
from ..framework.translation import tr
from ..writing.outputs import Outputs
from . import reserve_outputs, shape_rules
from .units.base import PlanningUnits

PLAIN_SHARE = 0.15  # of the time, for the report's plan without shape rules
SECONDS_PER_UNIT = 1e-6  # to keep back for checking and writing each solution


def definitions(perimeter_unit: str) -> list[Any]:
    return [
        *shape_rules.definitions(perimeter_unit),
        *alternatives.definitions(),
        *parameters.advanced(
            parameters.integer(
                "FRONT_POINTS",
                tr("Points on the front"),
                tr(
                    "If set, the solutions trade cost against perimeter, from the most compact to "
                    "the cheapest, each with the boundary weights that lead to it. 0 is the "
                    "complete front."
                ),
                None,
            ),
            parameters.choice(
                "UNREACHABLE_TARGETS",
                tr("If a target cannot be reached"),
                tr("That is, if too much of the feature is locked out or absent."),
                [tr("Stop and name it"), tr("Lower it to what can be reached, and warn")],
            ),
        ),
        *solve_settings.definitions(),
    ]


def output_definitions() -> list[Any]:
    return [
        parameters.table_output(
            "PARETO_TABLE",
            tr("Pareto table"),
            tr("A row for each solution: its cost, perimeter, status and gap."),
        ),
        *alternatives.table_definitions(),
        parameters.file_output(
            "MODEL",
            tr("Model for another solver"),
            tr("The whole problem as an integer program. It needs the package PuLP."),
            tr("LP files (*.lp);;MPS files (*.mps)"),
        ),
    ]


@dataclass(frozen=True)
class Design:
    plans: list[Plan]
    results: dict[str, Any]


class Designer:
    def __init__(self, run: Run) -> None:
        self._run, self.settings = run, solve_settings.SolveSettings.of(run)
        self.rules, self._wishes = shape_rules.of(run), alternatives.settings_of(run)
        self._lower = run.choice("UNREACHABLE_TARGETS") == 1
        self._points = run.integer("FRONT_POINTS") if run.is_set("FRONT_POINTS") else None
        self._count = (
            1 + self._wishes.count if self._points is None else self._points or MANY_POINTS
        )
        run.expect_bands("OUTPUT_RASTER", self._count)
        self.unused = alternatives.unused(self._wishes)
        if self._points is not None:
            check_point_count(self._points)
            self.unused.add("BOUNDARY_WEIGHT")
            if self._wishes.count:
                raise ZonewrightError(
                    "Alternatives need a single objective, and a front has two. Leave either "
                    "ALTERNATIVES or FRONT_POINTS unset."
                )

    def design(
        self, units: PlanningUnits, solver: Solver, about: RunFacts, outputs: Outputs
    ) -> Design:
        """Solves, checks and writes."""
        control, is_front = (
            self.settings.control(self._run).stage(0.1, 0.9),
            self._points is not None,
        )
        units = self._within_reach(units, control)
        problem = units.problem.with_rules(self.rules)
        check_room(problem, units.targets.names, units.where)
        outputs.file("MODEL", lambda path: self._export(units, problem, solver, path))
        compares = outputs.wants("REPORT") and self.rules.any and not is_front
        count = self._count
        left, writing = control.seconds_left, SECONDS_PER_UNIT * problem.graph.units * (2 + count)
        control = control.within(max(left - writing, left / 2))
        stage = control.share(1 - PLAIN_SHARE * compares)
        solutions, weights, cut_short = self._solved(problem, solver, stage)
        plans = [
            replace(_plan(units, problem, each, control), weights=span)
            for each, span in zip(solutions, weights)
        ]
        proofs = [each.proof for each in solutions]
        comparison = Comparison([each.units for each in plans], proofs, not is_front)
        if not is_front:
            comparison.check(self._wishes)
            outputs.keep_off_the_map("PARETO_TABLE")
        plain = None
        if compares:
            stage, gap = (
                control.within(max(5.0, self._run.seconds)).quiet(),
                self.settings.gap_percent,
            )
            best = best_reserve(units.problem, solver, gap, stage, [solutions[0].selected])
            plain = None if best is None else _plan(units, units.problem, best, control)
        if not len(plans[0].units):
            control.warn(Message("The reserve is empty: no target or lock needs any unit."))
        results = solve_settings.results(proofs, is_front, control, cut_short)
        reserve_outputs.write(outputs, units, plans, control)
        alternatives.write_tables(outputs, comparison)
        units.write(outputs, comparison)
        if outputs.wants("REPORT"):
            facts = about.facts(units.map_grid, solver.name)
            outputs.text(
                "REPORT", reserve_outputs.report(units, plans, facts, control, plain, comparison)
            )
        return Design(plans, results)

    def _within_reach(self, units: PlanningUnits, control: Control) -> PlanningUnits:
        problem = units.problem
        most = problem.amounts @ ~problem.locked_out
        targets = units.targets.within_reach(most, self._lower, control)
        weight = problem.boundary_weight if self._points is None else 0.0
        problem = replace(problem, targets=targets.amounts, boundary_weight=weight)
        return replace(units, targets=targets, problem=problem)

    def _solved(
        self, problem: ReserveProblem, solver: Solver, control: Control
    ) -> tuple[list[Solution], list[tuple[float, float] | None], Status | None]:
        """The solutions, the weights for which each is best, and why some may be missing."""
        gap = self.settings.gap_percent
        if self._points is not None:
            front = reserve_front(compile_model(problem), self._points, solver, gap, control)
            return [each.solution for each in front], [each.weights for each in front], None
        found = portfolio(ReserveSource(compile_model(problem), solver), self._wishes, gap, control)
        solutions = [Solution(each.option.plan, each.proof) for each in found.members]
        return solutions, [None] * len(solutions), found.cut_short

    def _export(
        self, units: PlanningUnits, problem: ReserveProblem, solver: Solver, path: Path
    ) -> None:
        solver.export(
            *compact_formulation(compile_model(problem), units.labels()), path, self._run.control
        )


def _plan(
    units: PlanningUnits, problem: ReserveProblem, solution: Solution, control: Control
) -> Plan:
    measures = checked(problem, solution, control)
    control.check()
    return reserve_outputs.plan_of(units, solution.selected, measures, solution.proof)
