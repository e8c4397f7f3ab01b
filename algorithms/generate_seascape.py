"""zonewright:generateseascape"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..core.report.colours import ACTIVITIES, distinct
from ..core.samples.interest import BEST, SEVERAL, InterestKind
from ..core.samples.seascape import SeascapeRecipe, generate_seascape
from .framework import parameters
from .framework.algorithm import Algorithm, Work
from .framework.run import Run
from .framework.sample_grid import sample_grid
from .framework.translation import tr
from .writing import styles
from .writing.outputs import Outputs
from .writing.rasters import Band

BYTES_PER_CELL = 260
NO_DATA = -9999.0


class GenerateSeascapeAlgorithm(Algorithm):
    def name(self) -> str:
        return "generateseascape"

    def shortHelpString(self) -> str:
        return tr(
            "Makes up a sea to try zoning on, as Basirati et al. (2021) do: mainland along the "
            "bottom and the right, ports on it, protected areas, wind farms, lanes that go round "
            "the wind farms, and an interest map with values from 1 to 6."
        )

    def definitions(self) -> list[Any]:
        size_help, mask_help = tr("The last one is mainland."), tr("1 where there is one, else 0.")
        return [
            parameters.integer("ROWS", tr("Rows"), size_help, 55, least=5),
            parameters.integer("COLUMNS", tr("Columns"), size_help, 55, least=5),
            parameters.choice(
                "KIND",
                tr("Kind of interest map"),
                tr("A planted area has 24 cells of value 6, on a random background of 1 to 5."),
                [
                    tr("Totally random"),
                    tr("One planted area, very compact"),
                    tr("One planted area, compact"),
                    tr("One planted area, not compact"),
                    tr("Three planted areas, very compact"),
                    tr("Three planted areas, compact"),
                    tr("Three planted areas, not compact"),
                    tr("Smooth, like natural banks"),
                ],
            ),
            parameters.integer("SEED", tr("Seed"), tr("The same seed gives the same sea."), 0),
            *parameters.advanced(
                parameters.number(
                    "CELL_SIZE", tr("Cell size (m)"), tr("A cell's side."), 1000, 0.01
                ),
                parameters.integer("PORT_COUNT", tr("Number of ports"), tr("On the mainland."), 6),
                parameters.integer(
                    "LANE_COUNT", tr("Number of lanes"), tr("Each joins two ports."), 6
                ),
                parameters.integer(
                    "PROTECTED_COUNT",
                    tr("Number of protected areas"),
                    tr("Lanes may cross them."),
                    3,
                ),
                parameters.integer(
                    "WIND_FARM_COUNT", tr("Number of wind farms"), tr("Lanes go round them."), 3
                ),
                parameters.number(
                    "PLANTED_DISTANCE",
                    tr("Least distance of planted areas (cells)"),
                    tr("From every other activity, between cell centres."),
                    3,
                ),
            ),
            parameters.raster_output(
                "OUTPUT", tr("Interest"), tr("NoData on the mainland."), floats=True
            ),
            parameters.raster_output("PORTS", tr("Ports"), mask_help),
            parameters.raster_output("LANES", tr("Shipping lanes"), mask_help),
            parameters.raster_output(
                "RESTRICTED", tr("Restricted areas"), tr("1 protected area, 2 wind farm, else 0.")
            ),
            parameters.raster_output(
                "PLANTED", tr("Planted areas"), tr("The area's number, else 0."), by_default=False
            ),
        ]

    def plan(self, run: Run) -> Work:
        recipe = SeascapeRecipe(
            rows=run.integer("ROWS"),
            columns=run.integer("COLUMNS"),
            kind=InterestKind(run.choice("KIND")),
            ports=run.integer("PORT_COUNT"),
            lanes=run.integer("LANE_COUNT"),
            protected_areas=run.integer("PROTECTED_COUNT"),
            wind_farms=run.integer("WIND_FARM_COUNT"),
            min_distance=run.number("PLANTED_DISTANCE"),
            seed=run.integer("SEED"),
        )
        grid = sample_grid(run, BYTES_PER_CELL)

        def work(outputs: Outputs) -> dict[str, Any]:
            sea = generate_seascape(recipe, run.control)
            interest = Band(
                "interest", lambda: np.nan_to_num(sea.interest, nan=NO_DATA).astype("f4")
            )
            outputs.raster("OUTPUT", grid, [interest], styles.ramp(1, BEST), NO_DATA)
            port, lane, restricted = ACTIVITIES
            masks = {
                "PORTS": (sea.ports, [(port, tr("Port"))]),
                "LANES": (sea.lanes, [(lane, tr("Shipping lane"))]),
                "RESTRICTED": (
                    sea.protected_areas + 2 * sea.wind_farms,
                    [(distinct(3), tr("Protected area")), (restricted, tr("Wind farm"))],
                ),
                "PLANTED": (sea.planted, [(distinct(n), str(n)) for n in range(1, SEVERAL + 1)]),
            }
            for key, (values, looks) in masks.items():
                band = Band(key.lower(), partial(np.asarray, values, np.uint8))
                outputs.raster(key, grid, [band], styles.classes(looks))
            return {}

        return work
