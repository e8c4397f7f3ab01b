"""zonewright:designreserve"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.control import Control
from ..core.errors import Message, ZonewrightError
from ..core.report.reserve import Plan
from ..core.reserve.check import checked
from ..core.reserve.faults import check_room, rules_at_fault
from ..core.reserve.problem import ReserveProblem, Solution
from ..core.reserve.solve import best_reserve
from ..core.reserve.whole_model import whole_model
from ..core.solvers.solver import Solver
from .support import parameters, planning_cells, reserves, shape_rules, solving
from .support.algorithm import Algorithm, Work
from .support.facts import RunFacts
from .support.planning_cells import CellInputs, PlanningCells
from .support.run import Run
from .support.text import tr
from .support.writing.outputs import Outputs

BYTES_PER_UNIT = 6000
PLAIN_SHARE = 0.15  # of the time, for the report's plan without shape rules


class DesignReserveAlgorithm(Algorithm):
    def name(self) -> str:
        return "designreserve"

    def displayName(self) -> str:
        return tr("Design a reserve")

    def groupId(self) -> str:
        return "reserves"

    def shortHelpString(self) -> str:
        return tr(
            "Finds the cheapest set of cells that holds a target share of every conservation "
            "feature. It can be made compact, connected and free of holes. The result says how "
            "close to the best it is proven to be.\n\n"
            "The model is that of Brunel, Omer, Gicquel and Lanco (2024), hal-04414078."
        )

    def definitions(self) -> list[Any]:
        return [
            *planning_cells.definitions(features_optional=False),
            *shape_rules.definitions(),
            *parameters.advanced(
                parameters.choice(
                    "UNREACHABLE_TARGETS",
                    tr("If a target cannot be reached"),
                    tr("That is, if too much of the feature is locked out or absent."),
                    [tr("Stop and name it"), tr("Lower it to what can be reached, and warn")],
                )
            ),
            *solving.definitions(),
            *reserves.definitions(tr("Reserve")),
            parameters.table_output(
                "PARETO_TABLE",
                tr("Pareto table"),
                tr("A row for each solution: its cost, perimeter, status and gap."),
                by_default=False,
            ),
            parameters.file_output(
                "MODEL",
                tr("Model for another solver"),
                tr("The whole problem as an integer program. It needs the package PuLP."),
                tr("LP files (*.lp);;MPS files (*.mps)"),
            ),
        ]

    def plan(self, run: Run) -> Work:
        inputs, settings, rules = CellInputs(run), solving.Solving.of(run), shape_rules.of(run)
        lower, about = run.choice("UNREACHABLE_TARGETS") == 1, RunFacts(run)

        def work(outputs: Outputs) -> dict[str, Any]:
            control, gap = settings.control(run), settings.gap_percent
            compares = outputs.wants("REPORT") and rules.any
            with settings.solver() as solver:
                cells = inputs.read(BYTES_PER_UNIT, control.stage(0, 0.1))
                cells = _within_reach(cells, lower, control)
                problem = cells.problem.with_rules(rules)
                check_room(problem, cells.targets.names, cells.where)
                outputs.file("MODEL", lambda path: _export(cells, problem, solver, path, run))
                stage = control.share(1 - PLAIN_SHARE * compares).stage(0.1, 0.85)
                best = best_reserve(problem, solver, gap, stage)
                if best is None:
                    raise rules_at_fault(problem, solver, control)
                plain = None
                if compares:
                    stage = control.within(max(5.0, run.seconds)).stage(0.85, 0.9)
                    plain = best_reserve(cells.problem, solver, gap, stage, [best.selected])
            plans = [_plan(cells, problem, best, control)]
            if not best.selected.any():
                control.warn(Message("The reserve is empty: no target or lock needs any cell."))
            results = solving.results([best.proof], False, control)
            reserves.write(outputs, cells, plans)
            if outputs.wants("REPORT"):
                other = None if plain is None else _plan(cells, cells.problem, plain, control)
                facts = about.facts(cells.grid, solver.name)
                outputs.text("REPORT", reserves.report(cells, plans, other, facts, control))
            return results

        return work


def _within_reach(cells: PlanningCells, lower: bool, control: Control) -> PlanningCells:
    problem = cells.problem
    targets = cells.targets.within_reach(problem.amounts @ ~problem.locked_out, lower, control)
    return replace(cells, targets=targets, problem=replace(problem, targets=targets.amounts))


def _export(
    cells: PlanningCells, problem: ReserveProblem, solver: Solver, path: Path, run: Run
) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise ZonewrightError("{name}: the file must end in .lp or .mps.", name=run.label("MODEL"))
    solver.export(*whole_model(problem, cells.labels()), path, run.control)


def _plan(
    cells: PlanningCells, problem: ReserveProblem, solution: Solution, control: Control
) -> Plan:
    measures = checked(problem, solution, control)
    return Plan(cells.cells[solution.selected[: len(cells.cells)]], measures, solution.proof)
