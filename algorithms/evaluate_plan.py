"""zonewright:evaluateplan"""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterMapLayer

from ..core.arrays import Mask
from ..core.control import Control
from ..core.errors import Message, ZonewrightError
from ..core.report.reserve import Plan
from ..core.reserve.measures import measured
from .support import parameters, planning_cells, reserves
from .support.algorithm import Algorithm, Work
from .support.facts import RunFacts
from .support.headings import headings
from .support.planning_cells import CellInputs, PlanningCells, on_nodes
from .support.reading.plans import read_plans
from .support.run import Run
from .support.text import tr
from .support.writing.outputs import Outputs

BYTES_PER_UNIT = 300
NUMBERS = {  # of the first plan, with their fields
    "OBJECTIVE": "objective",
    "TOTAL_COST": "cost",
    "CELLS": "cells",
    "AREA_KM2": "area_km2",
    "PERIMETER": "perimeter",
    "PARTS": "parts",
    "HOLES": "holes",
    "RADIUS": "radius",
    "NDC": "ndc",
    "TARGETS_MET": "targets_met",
}


class EvaluatePlanAlgorithm(Algorithm):
    def name(self) -> str:
        return "evaluateplan"

    def displayName(self) -> str:
        return tr("Evaluate a plan")

    def groupId(self) -> str:
        return "reserves"

    def shortHelpString(self) -> str:
        return tr(
            "Measures any plan, whoever made it: its cost, area, perimeter, parts, holes, radius "
            "and compactness, and how much of each feature it holds. With the inputs of a reserve "
            "design, a hand-drawn or Marxan plan can be compared with the best one."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.described(
                QgsProcessingParameterMapLayer("PLAN", tr("Plan")),
                tr(
                    "Polygons, or a raster whose selected cells have data other than zero. Each "
                    "band, or each value of a field named solution, is a plan of its own."
                ),
            ),
            *planning_cells.definitions(features_optional=True),
            *parameters.advanced(
                parameters.choice(
                    "CELL_RULE",
                    tr("A cell is in the plan if"),
                    tr("This matters only where the plan does not follow the grid."),
                    [tr("Its centre is"), tr("Any part of it is")],
                )
            ),
            *reserves.definitions(tr("Measured plan")),
            *(QgsProcessingOutputNumber(key, headings()[name]) for key, name in NUMBERS.items()),
            QgsProcessingOutputNumber("SOLUTIONS", tr("Number of plans")),
        ]

    def plan(self, run: Run) -> Work:
        layer = run.source("PLAN")
        inputs, touched, about = CellInputs(run, layer), run.choice("CELL_RULE") == 1, RunFacts(run)

        def work(outputs: Outputs) -> dict[str, Any]:
            control = run.control
            cells = inputs.read(BYTES_PER_UNIT, control.stage(0, 0.5))
            masks = read_plans(layer, cells.grid, touched, control)
            plans = [
                _measured(cells, mask, number, control) for number, mask in enumerate(masks, 1)
            ]
            if not any(len(each.cells) for each in plans):
                text = 'The layer "{name}" selects no cell of the study area.'
                raise ZonewrightError(text, name=layer.name)
            reserves.write(outputs, cells, plans)
            if outputs.wants("REPORT"):
                facts = about.facts(cells.grid)
                outputs.text("REPORT", reserves.report(cells, plans, facts, control))
            first = reserves.plan_row(cells, 1, plans[0])
            return {key: first[name] for key, name in NUMBERS.items()} | {"SOLUTIONS": len(plans)}

        return work


def _measured(cells: PlanningCells, mask: Mask, number: int, control: Control) -> Plan:
    problem = cells.problem
    selected = on_nodes(problem.graph, mask[cells.study_area], False)
    faults = {
        "Plan {number}: {count} cell(s) outside the study area are not measured.": (
            mask & ~cells.study_area
        ),
        "Plan {number} has {count} cell(s) that are locked out.": selected & problem.locked_out,
        "Plan {number} lacks {count} cell(s) that are locked in.": ~selected & problem.locked_in,
    }
    for text, wrong in faults.items():
        if wrong.any():
            control.warn(Message(text, number=number, count=wrong.sum()))
    return Plan(np.flatnonzero(mask & cells.study_area), measured(problem, selected, control))
