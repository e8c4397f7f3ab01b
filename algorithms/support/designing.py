"""Designs reserves for any planning units: the best one with its alternatives, or a front."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.pareto import check_point_count
from ...core.portfolio.comparison import Comparison
from ...core.portfolio.methods import portfolio
from ...core.report.reserve import Plan
from ...core.reserve.alternatives import ReserveSource
from ...core.reserve.check import checked
from ...core.reserve.faults import check_room
from ...core.reserve.front import reserve_front
from ...core.reserve.problem import ReserveProblem, Solution
from ...core.reserve.solve import best_reserve
from ...core.reserve.whole_model import whole_model
from ...core.solvers.solver import Solver
from . import alternatives, parameters, shape_rules, solving
from .planning_cells import PlanningCells
from .run import Run
from .text import tr
from .writing.outputs import Outputs

PLAIN_SHARE = 0.15  # of the time, for the report's plan without shape rules


def definitions() -> list[Any]:
    return [
        *shape_rules.definitions(),
        *alternatives.definitions(),
        *parameters.advanced(
            parameters.integer(
                "FRONT_POINTS",
                tr("Points on the front of cost against perimeter"),
                tr(
                    "If set, the solutions run from the most compact to the cheapest, each with "
                    "the boundary weights that lead to it. 0 is the complete front."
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
        *solving.definitions(),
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
    units: PlanningCells  # with the targets as they were met
    plans: list[Plan]
    plain: Plan | None  # the best without the shape rules
    comparison: Comparison
    results: dict[str, Any]


class Designer:
    def __init__(self, run: Run) -> None:
        self._run, self.settings = run, solving.Solving.of(run)
        self._rules, self._wishes = shape_rules.of(run), alternatives.wishes_of(run)
        self._lower = run.choice("UNREACHABLE_TARGETS") == 1
        self._points = run.integer("FRONT_POINTS") if run.is_set("FRONT_POINTS") else None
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
        self, units: PlanningCells, solver: Solver, outputs: Outputs, control: Control
    ) -> Design:
        plain, is_front = units.problem, self._points is not None
        targets = units.targets.within_reach(
            plain.amounts @ ~plain.locked_out, self._lower, control
        )
        weight = 0.0 if is_front else plain.boundary_weight
        plain = replace(plain, targets=targets.amounts, boundary_weight=weight)
        units, problem = (
            replace(units, targets=targets, problem=plain),
            plain.with_rules(self._rules),
        )
        check_room(problem, targets.names, units.where)
        outputs.file("MODEL", lambda path: self._export(units, problem, solver, path))
        compares = outputs.wants("REPORT") and self._rules.any and not is_front
        gap, stage = self.settings.gap_percent, control.share(1 - PLAIN_SHARE * compares)
        if self._points is None:
            found = portfolio(ReserveSource(problem, solver), self._wishes, gap, stage)
            solutions = [Solution(each.option.plan, each.proof) for each in found.members]
            plans, complete = (
                [_plan(units, problem, each, control) for each in solutions],
                found.complete,
            )
            outputs.keep_off_the_map("PARETO_TABLE")
        else:
            front = reserve_front(problem, self._points, solver, gap, stage)
            solutions, complete = [each.solution for each in front], True
            plans = [
                replace(_plan(units, problem, each.solution, control), weights=each.weights)
                for each in front
            ]
        proofs = [each.proof for each in solutions]
        comparison = Comparison([each.cells for each in plans], proofs, not is_front)
        if not is_front:
            comparison.check(self._wishes)
        other = None
        if compares:
            stage = control.within(max(5.0, self._run.seconds)).stage(1, 1)
            if best := best_reserve(plain, solver, gap, stage, [solutions[0].selected]):
                other = _plan(units, plain, best, control)
        if not len(plans[0].cells):
            control.warn(Message("The reserve is empty: no target or lock needs any unit."))
        results = solving.results(proofs, is_front, control, complete)
        return Design(units, plans, other, comparison, results)

    def _export(
        self, units: PlanningCells, problem: ReserveProblem, solver: Solver, path: Path
    ) -> None:
        if path.suffix.lower() not in (".lp", ".mps"):
            text = "{name}: the file must end in .lp or .mps."
            raise ZonewrightError(text, name=self._run.label("MODEL"))
        solver.export(*whole_model(problem, units.labels()), path, self._run.control)


def _plan(
    units: PlanningCells, problem: ReserveProblem, solution: Solution, control: Control
) -> Plan:
    measures = checked(problem, solution, control)
    return Plan(units.cells[solution.selected[: len(units.cells)]], measures, solution.proof)
