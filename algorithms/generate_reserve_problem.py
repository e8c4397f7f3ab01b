"""zonewright:generatereserveproblem"""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..core.report.colours import RULED_OUT
from ..core.samples.reserve import CHEAPEST, DEAREST, ReserveRecipe
from .framework import parameters
from .framework.algorithm import Algorithm, Work
from .framework.run import Run
from .framework.sample_grid import sample_grid
from .framework.translation import tr
from .writing import styles
from .writing.outputs import Outputs
from .writing.rasters import Band

BYTES_PER_CELL = 70


class GenerateReserveProblemAlgorithm(Algorithm):
    def name(self) -> str:
        return "generatereserveproblem"

    def shortHelpString(self) -> str:
        return tr(
            "Makes up features, costs and locked-out islands to try reserve design on, as in "
            "Appendix C of Brunel, Omer and Lanco Bertrand (2023). A feature's mean amount falls "
            "from its peak at the epicentres to 0 at the farthest cell, as μ·(1 − (d / d_max)^α), "
            "and each cell's amount is drawn round that mean."
        )

    def definitions(self) -> list[Any]:
        size_help = tr("The size of the grid.")
        return [
            parameters.integer("ROWS", tr("Rows"), size_help, 20, least=1),
            parameters.integer("COLUMNS", tr("Columns"), size_help, 25, least=1),
            parameters.integer(
                "FEATURE_COUNT", tr("Number of features"), tr("One band each."), 3, least=1
            ),
            parameters.integer("SEED", tr("Seed"), tr("The same seed gives the same problem."), 0),
            *parameters.advanced(
                parameters.number(
                    "CELL_SIZE", tr("Cell size (m)"), tr("A cell's side."), 1000, 0.01
                ),
                parameters.integer(
                    "EPICENTRES",
                    tr("Epicentres of each feature"),
                    tr("With 0, amounts fall off from the locked-out cells, as from a shore."),
                    2,
                ),
                parameters.number(
                    "PEAK", tr("Peak μ"), tr("The mean amount at an epicentre."), 5, 1e-9, 1e12
                ),
                parameters.number(
                    "DISPERSION",
                    tr("Dispersion α"),
                    tr("More spreads a feature farther from its epicentres."),
                    0.75,
                    0.01,
                    100,
                ),
                parameters.number(
                    "NOISE",
                    tr("Noise σ (%)"),
                    tr("The standard deviation of a cell's amount, in percent of its mean."),
                    20,
                    most=1000,
                ),
                parameters.number(
                    "LOCKED_OUT_SHARE",
                    tr("Locked-out cells (%)"),
                    tr("They form islands, and hold no amounts."),
                    2,
                    most=90,
                ),
            ),
            parameters.raster_output(
                "OUTPUT", tr("Features"), tr("A band for each feature."), floats=True
            ),
            parameters.raster_output(
                "COST", tr("Cost"), tr("Drawn evenly from 1 to 10."), floats=True
            ),
            parameters.raster_output("LOCKED_OUT", tr("Locked out"), tr("1 locked out, else 0.")),
        ]

    def plan(self, run: Run) -> Work:
        grid, count = sample_grid(run, BYTES_PER_CELL), run.integer("FEATURE_COUNT")
        run.expect_bands("OUTPUT", count)
        recipe = ReserveRecipe(
            *grid.shape,
            epicentres=run.integer("EPICENTRES"),
            peak=run.number("PEAK"),
            dispersion=run.number("DISPERSION"),
            noise=run.number("NOISE") / 100,
            locked_out_share=run.number("LOCKED_OUT_SHARE") / 100,
            seed=run.integer("SEED"),
        )

        def work(outputs: Outputs) -> dict[str, Any]:
            locked_out = recipe.locked_out()

            @lru_cache(maxsize=1)
            def feature(number: int) -> np.ndarray:
                run.control.progress(0.9 * (number - 1) / count)
                return recipe.feature(number, locked_out).astype("f4")

            bands = [Band(f"feature_{n}", partial(feature, n)) for n in range(1, count + 1)]
            outputs.raster("OUTPUT", grid, bands, styles.ramp(0, recipe.peak))
            band = Band("cost", lambda: recipe.cost().astype("f4"))
            outputs.raster("COST", grid, [band], styles.ramp(CHEAPEST, DEAREST))
            band = Band("locked_out", lambda: locked_out.view(np.uint8))
            outputs.raster(
                "LOCKED_OUT", grid, [band], styles.classes([(RULED_OUT, tr("Locked out"))])
            )
            return {}

        return work
