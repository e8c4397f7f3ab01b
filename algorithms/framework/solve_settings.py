"""The parameters and outputs of every algorithm that optimises."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ...core.control import Control
from ...core.errors import Message
from ...core.proof import Proof, Status, largest_gap, weakest_status
from ...core.solvers.solver import Choice, Solver
from . import parameters
from .run import Run
from .translation import tr


def definitions() -> list[Any]:
    return [
        *parameters.advanced(
            parameters.number(
                "TIME_LIMIT",
                tr("Time limit (s)"),
                tr(
                    "For the whole run, over all its solutions; 0 is no limit. A run that reaches "
                    "it returns its best valid solutions, each with its gap."
                ),
                300,
            ),
            parameters.number(
                "OPTIMALITY_GAP",
                tr("Optimality gap (%)"),
                tr("Stop once a solution is proven to be this close to the best possible."),
                0.1,
                most=100,
            ),
            parameters.choice(
                "SOLVER",
                tr("Solver"),
                tr("Automatic takes SCIP where it is installed, and otherwise HiGHS."),
                [tr("Automatic"), "SCIP", "HiGHS", "CBC", "Gurobi", "CPLEX"],
            ),
            parameters.integer(
                "SEED",
                tr("Seed"),
                tr("The same inputs and seed give the same result, unless time runs out."),
                0,
            ),
        ),
        QgsProcessingOutputString("STATUS", tr("The weakest status of any solution")),
        QgsProcessingOutputNumber("OBJECTIVE", tr("Objective of solution 1")),
        QgsProcessingOutputNumber("BOUND", tr("Bound on the objective of solution 1")),
        QgsProcessingOutputNumber("GAP_PERCENT", tr("The largest gap (%)")),
        QgsProcessingOutputNumber("SOLUTIONS", tr("Number of solutions")),
        QgsProcessingOutputNumber("SECONDS", tr("Time of the run (s)")),
    ]


@dataclass(frozen=True)
class SolveSettings:
    seconds: float
    gap_percent: float
    choice: Choice
    seed: int

    @classmethod
    def of(cls, run: Run) -> SolveSettings:
        return cls(
            run.number("TIME_LIMIT") or math.inf,
            run.number("OPTIMALITY_GAP"),
            Choice(run.choice("SOLVER")),
            run.integer("SEED"),
        )

    def solver(self) -> Solver:
        return Solver(self.choice, self.seed)

    def control(self, run: Run) -> Control:
        """Its deadline leaves a little of the limit for writing."""
        return replace(
            run.control, deadline=run.started + max(0.9 * self.seconds, self.seconds - 3)
        )


def results(
    proofs: Sequence[Proof], is_front: bool, control: Control, cut_short: Status | None = None
) -> dict[str, Any]:
    """`cut_short` is how the search ended, if solutions may be missing."""
    if count := sum(proof.status.falls_short for proof in proofs):
        if control.hurried and control.deadline < math.inf:
            text = (
                "Every solution is valid, but {count} of {total} could not be proven to be within "
                "the optimality gap in the time. Allow more time, or a wider gap."
            )
        else:
            text = (
                "Every solution is valid, but {count} of {total} could not be proven to be within "
                "the optimality gap. The search has tried all that it can. On fewer, larger units "
                "it may get closer."
            )
        control.warn(Message(text, count=count, total=len(proofs)))
    return {
        "STATUS": (cut_short or weakest_status(proofs)).value,
        "OBJECTIVE": None if is_front else proofs[0].objective,
        "BOUND": None if is_front else proofs[0].bound,
        "GAP_PERCENT": largest_gap(proofs),
        "SOLUTIONS": len(proofs),
    }
