"""Reserves, designed or only measured, as layers, tables and a report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ...core.control import Control
from ...core.portfolio.comparison import Comparison
from ...core.report.page import Facts
from ...core.report.reserve import Plan, ReserveReport, reserve_html
from . import parameters
from .planning_cells import PlanningCells
from .text import tr
from .writing import styles
from .writing.outputs import Outputs
from .writing.tables import SHAPE_COLUMNS, Table, polygon_of

RESERVE_COLUMNS = {
    **SHAPE_COLUMNS,
    "cost": float,
    "objective": float,
    "radius": int,
    "targets_met": int,
}
TARGET_COLUMNS = {
    "solution": int,
    "feature": str,
    "total": float,
    "target": float,
    "held": float,
    "held_percent": float,
    "met": int,
}
PARETO_COLUMNS = {
    "solution": int,
    "cost": float,
    "perimeter": float,
    "cells": int,
    "status": str,
    "gap_percent": float,
    "objective": float,
    "bound": float,
    "beta_min": float,
    "beta_max": float,
}


def definitions(label: str) -> list[Any]:
    return [
        parameters.polygon_output(
            "OUTPUT", label, tr("One polygon for each solution, with its measures.")
        ),
        parameters.table_output(
            "TARGET_TABLE",
            tr("Target table"),
            tr("A row for each solution and feature: its target, and how much is held."),
        ),
        parameters.report_output(tr("One HTML file: the map, the measures and the targets.")),
        parameters.raster_output(
            "OUTPUT_RASTER",
            tr("{name} as a raster").format(name=label),
            tr("A band for each solution: 1 selected, 0 not, NoData outside the study area."),
            by_default=False,
        ),
    ]


def write(outputs: Outputs, cells: PlanningCells, plans: Sequence[Plan]) -> None:
    grid, numbered = cells.grid, list(enumerate(plans, 1))
    rows = [plan_row(cells, number, plan) for number, plan in numbered]
    table = Table(RESERVE_COLUMNS, rows, [polygon_of(each.cells, grid) for each in plans], grid.crs)
    outputs.table(
        "OUTPUT", table, styles.by_solution(len(plans), opacity=max(35, 110 // len(plans)))
    )

    targets = cells.targets
    rows = [
        dict(zip(TARGET_COLUMNS, (number, name, total, target, held, _percent(held, total), met)))
        for number, plan in numbered
        for name, total, target, held, met in zip(
            targets.names, targets.totals, targets.amounts, plan.measures.held, plan.measures.met
        )
    ]
    outputs.table("TARGET_TABLE", Table(TARGET_COLUMNS, rows), styles.with_headings)

    rows = [
        {**plan_row(cells, number, plan), **asdict(plan.proof), "status": plan.proof.status.value}
        for number, plan in numbered
        if plan.proof is not None
    ]
    outputs.table("PARETO_TABLE", Table(PARETO_COLUMNS, rows), styles.with_headings)

    outputs.selections([each.cells for each in plans], grid, cells.study_area, tr("Reserve"))


def report(
    cells: PlanningCells,
    plans: Sequence[Plan],
    facts: Facts,
    control: Control,
    plain: Plan | None = None,
    comparison: Comparison | None = None,
) -> str:
    problem = cells.problem
    cost = cells.on_grid(problem.cost, math.nan)
    locks = (cells.on_grid(problem.locked_in, False), cells.on_grid(problem.locked_out, False))
    shown = ReserveReport(
        cost, *locks, cells.grid.ground, cells.targets, plans, plain, comparison, facts
    )
    return reserve_html(shown, tr, control)


def plan_row(cells: PlanningCells, number: int, plan: Plan) -> dict[str, Any]:
    return {
        **vars(plan.measures),
        "solution": number,
        "zone": 1,
        "area_km2": cells.grid.ground.area(plan.cells) / 1e6,
        "beta_min": None if plan.weights is None else plan.weights[0],
        "beta_max": None
        if plan.weights is None or math.isinf(plan.weights[1])
        else plan.weights[1],
        "targets_met": int(plan.measures.met.sum()),
    }


def _percent(held: float, total: float) -> float | None:
    return 100 * held / total if total else None
