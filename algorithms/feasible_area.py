"""zonewright:feasiblearea"""

from __future__ import annotations

from typing import Any

from .framework import parameters
from .framework.algorithm import Algorithm, Work
from .framework.run import Run
from .framework.translation import tr
from .writing.outputs import Outputs
from .zoning import sea_inputs

BYTES_PER_CELL = 32


class FeasibleAreaAlgorithm(Algorithm):
    def name(self) -> str:
        return "feasiblearea"

    def shortHelpString(self) -> str:
        return tr(
            "Finds the cells where a new activity may go: those that have interest data, hold no "
            "existing activity, and keep the least and greatest distances from ports, shipping "
            "lanes and restricted areas. Activities on land or beyond the raster's edge count too."
        )

    def definitions(self) -> list[Any]:
        return [
            *sea_inputs.interest_definitions(),
            *sea_inputs.place_definitions(),
            parameters.raster_output("OUTPUT", tr("Feasible area"), tr("1 feasible, 0 not.")),
        ]

    def plan(self, run: Run) -> Work:
        inputs = sea_inputs.SeaInputs(run)

        def work(outputs: Outputs) -> dict[str, Any]:
            sea = inputs.read(BYTES_PER_CELL, run.control)
            if not sea.feasible.cells:
                run.control.warn(sea.feasible.why_empty())
            sea.write_feasible(outputs, "OUTPUT")
            return {"FEASIBLE_CELLS": sea.feasible.cells}

        return work
