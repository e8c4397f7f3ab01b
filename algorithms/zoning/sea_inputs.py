"""The parameters of `feasiblearea` and `zoneactivity`: the interest, and where it can be had."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterBand

from ...core.arrays import Floats
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.report.colours import FEASIBLE
from ...core.zoning.feasible import FeasibleArea
from ..framework import parameters
from ..framework.run import Run
from ..framework.translation import tr
from ..reading.grid import Grid
from ..reading.raster_values import read_values
from ..study import area, distances
from ..writing import styles
from ..writing.outputs import Outputs
from ..writing.rasters import Band


def interest_definitions() -> list[Any]:
    return [
        parameters.raster(
            "INTEREST",
            tr("Interest"),
            tr(
                "How good each cell is for the new activity. It sets the grid, and its cells with "
                "data are the study area."
            ),
        ),
        *parameters.advanced(
            parameters.described(
                QgsProcessingParameterBand("BAND", tr("Band"), 1, "INTEREST", optional=True),
                tr("The band of the interest raster."),
            )
        ),
    ]


def place_definitions() -> list[Any]:
    return [
        *distances.definitions(),
        area.area_definition(),
        *parameters.advanced(area.cell_size_definition()),
    ]


@dataclass(frozen=True)
class Sea:
    grid: Grid
    interest: Floats  # NaN outside the study area
    surroundings: distances.Surroundings

    @property
    def feasible(self) -> FeasibleArea:
        return self.surroundings.feasible

    def write_feasible(self, outputs: Outputs, key: str) -> None:
        band = Band("feasible", lambda: self.feasible.mask.view(np.uint8))
        outputs.raster(key, self.grid, [band], styles.classes([(FEASIBLE, tr("Feasible"))], 0.4))


class SeaInputs:
    def __init__(self, run: Run) -> None:
        self._interest, self._band = run.raster("INTEREST"), run.integer("BAND")
        self._distances = distances.DistanceInputs(run)
        self._study = area.StudyInputs(run, [self._interest], bounded=True)

    def read(self, bytes_per_cell: float, control: Control) -> Sea:
        study = self._study.read(bytes_per_cell, control)
        interest = read_values(self._interest, self._band, study.grid, control)
        inside = study.within(~np.isnan(interest), self._interest.name)
        if not inside.any():
            raise ZonewrightError(
                'The layer "{name}" has no data in band {band}.',
                name=self._interest.name,
                band=self._band,
            )
        interest[~inside] = np.nan
        sea = Sea(study.grid, interest, self._distances.read(study, inside, control))
        control.note(
            Message(
                "{feasible} of the {cells} cells with interest data are feasible.",
                feasible=sea.feasible.cells,
                cells=sea.feasible.study_cells,
            )
        )
        return sea
