"""zonewright:zoneactivity"""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ..core.errors import Message, ZonewrightError
from ..core.pareto import MANY_POINTS, check_point_count
from ..core.portfolio.comparison import Comparison
from ..core.portfolio.methods import portfolio
from ..core.typed import parse_list
from ..core.zoning.advice import advice_on_repeats
from ..core.zoning.alternatives import ZoningSource
from ..core.zoning.capacity import check_sizes
from ..core.zoning.check import checked
from ..core.zoning.problem import Solution, ZoningProblem
from ..core.zoning.solve import pareto_front, weighted_sums
from .framework import alternatives, parameters, solve_settings
from .framework.algorithm import Algorithm, Work
from .framework.report_facts import RunFacts
from .framework.run import Run
from .framework.translation import tr
from .writing.outputs import Outputs
from .zoning import sea_inputs, zone_outputs

BYTES_PER_CELL = 150


class ZoneActivityAlgorithm(Algorithm):
    def name(self) -> str:
        return "zoneactivity"

    def shortHelpString(self) -> str:
        return tr(
            "Finds the best zones for a new activity, clear of ports, shipping lanes and "
            "restricted areas. It trades interest, the sum of the interest raster over a zone, "
            "against spread, the sum of the distances from the zone's cells to its centre. Each "
            "solution says how close to the best it is proven to be.\n\n"
            "The model is that of Basirati et al. (2021), Frontiers in Marine Science 8:726187."
        )

    def definitions(self) -> list[Any]:
        size_help = tr("For each zone, its centre included.")
        return [
            *sea_inputs.definitions(),
            parameters.integer(
                "ZONES", tr("Number of zones"), tr("Disjoint zones in each solution."), 1, least=1
            ),
            parameters.integer("MIN_CELLS", tr("Least size (cells)"), size_help, 3, least=1),
            parameters.integer("MAX_CELLS", tr("Greatest size (cells)"), size_help, 20, least=1),
            *parameters.advanced(
                parameters.flag(
                    "CONNECTED",
                    tr("Keep each zone in one piece"),
                    tr("Without this, the published model, a zone may fall apart."),
                    True,
                ),
                parameters.choice(
                    "METHOD",
                    tr("Method"),
                    tr("A front shows all the trade-offs; a weighted sum picks one for each λ."),
                    [tr("Pareto front (AUGMECON2)"), tr("Weighted sum")],
                ),
                parameters.integer(
                    "FRONT_POINTS",
                    tr("Points on the front"),
                    tr(
                        "Evenly spaced limits on the spread, both ends included; limits that give "
                        "the same zone count once. 0 is the complete front, which ignores the gap."
                    ),
                    10,
                ),
                parameters.text(
                    "LAMBDAS",
                    tr("Weights λ of the weighted sum"),
                    tr(
                        "Numbers from 0 to 1. Each gives one solution, which maximises "
                        "λ·interest − (1 − λ)·spread. Their effect depends on the interest's units."
                    ),
                    "0.25,0.5,0.75",
                ),
            ),
            *alternatives.definitions(),
            *solve_settings.definitions(),
            *zone_outputs.definitions(),
            alternatives.frequency_definition(),
            *alternatives.table_definitions(),
            QgsProcessingOutputNumber("BUFFER_SECONDS", tr("Time to find the feasible area (s)")),
            QgsProcessingOutputNumber("SOLVE_SECONDS", tr("Time to solve (s)")),
        ]

    def plan(self, run: Run) -> Work:
        inputs, settings = sea_inputs.SeaInputs(run), solve_settings.SolveSettings.of(run)
        count, least, most = (run.integer(key) for key in ("ZONES", "MIN_CELLS", "MAX_CELLS"))
        check_sizes(count, least, most)
        connected, is_front = run.flag("CONNECTED"), run.choice("METHOD") == 0
        points, weights = run.integer("FRONT_POINTS"), []
        if is_front:
            check_point_count(points)
        else:
            weights = parse_list(run.text("LAMBDAS"), Message("The weights λ (LAMBDAS)"), 0, 1)

        wishes = alternatives.settings_of(run)
        if wishes.count and len(weights) != 1:
            raise ZonewrightError(
                "Alternatives need a single objective. Among the advanced parameters, choose the "
                "weighted sum (METHOD) and give one weight λ (LAMBDAS)."
            )
        run.expect_bands("OUTPUT_RASTER", len(weights) + wishes.count or points or MANY_POINTS)
        unused = {"LAMBDAS" if is_front else "FRONT_POINTS", *alternatives.unused(wishes)}
        about = RunFacts(run, unused)

        def work(outputs: Outputs) -> dict[str, Any]:
            control, gap = settings.control(run), settings.gap_percent
            with settings.solver() as solver:
                start = time.monotonic()
                sea = inputs.read(BYTES_PER_CELL, control.stage(0, 0.1))
                if not sea.feasible.cells:
                    raise ZonewrightError("{why}", why=sea.feasible.why_empty())
                sea.grid.warn_of_seam(sea.feasible.mask, control)
                buffered, stage = time.monotonic(), control.stage(0.1, 0.9)
                shape = (count, least, most, connected, sea.grid.ground.aspects())
                problem = ZoningProblem(sea.interest, sea.feasible.mask, *shape)
                cut_short = None
                if is_front:
                    solutions = pareto_front(problem, points, solver, gap, stage)
                elif wishes.count:
                    found = portfolio(ZoningSource(problem, weights[0], solver), wishes, gap, stage)
                    solutions = [
                        Solution(e.option.plan, e.proof, weights[0]) for e in found.members
                    ]
                    cut_short = found.cut_short
                else:
                    solutions = weighted_sums(problem, weights, solver, gap, stage)
                seconds = time.monotonic() - buffered
                brief = control.stage(0.9, 0.9).within(max(1.0, seconds))
                if len(weights) > 1 and (
                    advice := advice_on_repeats(problem, solutions, solver, gap, brief)
                ):
                    control.warn(advice)
            control.progress(0.9)
            measured = [checked(problem, solution, control) for solution in solutions]
            proofs = [each.proof for each in solutions]
            comparison = Comparison([e.plan.cells for e in solutions], proofs, len(weights) == 1)
            if wishes.count:
                comparison.check(wishes)
            results = solve_settings.results(proofs, is_front, control, cut_short)
            alternatives.write_tables(outputs, comparison)
            alternatives.write_frequency(outputs, comparison, sea.grid, ~np.isnan(sea.interest))
            zone_outputs.write(outputs, sea, solutions, measured)
            if outputs.wants("REPORT"):
                facts = about.facts(sea.grid, solver.name)
                outputs.text(
                    "REPORT",
                    zone_outputs.report(sea, solutions, measured, comparison, facts, control),
                )
            return {
                **results,
                "FEASIBLE_CELLS": sea.feasible.cells,
                "BUFFER_SECONDS": buffered - start,
                "SOLVE_SECONDS": seconds,
            }

        return work
