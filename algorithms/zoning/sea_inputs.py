"""The parameters of `feasiblearea` and `zoneactivity`: interest, activities and distances."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBand,
)

from ...core.arrays import Floats
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.report.colours import FEASIBLE
from ...core.space.distances import check_limits
from ...core.zoning.feasible import (
    KINDS,
    Activity,
    DistanceRules,
    FeasibleArea,
    feasible_area,
    warn_of_no_layer,
)
from ..framework import parameters
from ..framework.run import Run
from ..framework.translation import tr
from ..reading.grid import Grid, grid_of
from ..reading.masks import Distances, read_masks
from ..reading.raster_values import read_values
from ..reading.sources import Source, VectorSource
from ..writing import styles
from ..writing.outputs import Outputs
from ..writing.rasters import Band

FIELD_KEYS = ("MIN_DISTANCE_FIELD", "MAX_DISTANCE_FIELD")


def definitions() -> list[Any]:
    labels = {
        "PORTS": tr("Ports"),
        "LANES": tr("Shipping lanes"),
        "RESTRICTED": tr("Restricted areas"),
    }
    found = [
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
    for key, label in labels.items():
        found += [
            parameters.masks(key, label),
            parameters.number(
                f"{key}_MIN_DISTANCE",
                tr("{kind}: least distance (m)").format(kind=label),
                tr("In metres on the ground. At 0, only their own cells are ruled out."),
                0,
            ),
        ]
        greatest = parameters.number(
            f"{key}_MAX_DISTANCE",
            tr("{kind}: greatest distance (m)").format(kind=label),
            tr("In metres on the ground, between cell centres. Unset is no limit."),
            None,
        )
        found += [greatest] if key == "PORTS" else parameters.advanced(greatest)
    field_help = tr(
        "The name of an attribute, in metres. A vector feature that has a value in it uses that "
        "in place of the distance for its kind."
    )
    return [
        *found,
        *parameters.advanced(
            parameters.choice(
                "MAX_DISTANCE_RULE",
                tr("A greatest distance holds for"),
                tr("For example, within reach of some port, or within reach of every port."),
                [tr("At least one feature"), tr("Every cell of every feature")],
            ),
            parameters.choice(
                "CLEARANCE",
                tr("Least distances run between"),
                tr("Between edges, no point of a zone is nearer than the least distance."),
                [tr("Cell edges"), tr("Cell centres, as published")],
            ),
            parameters.text(FIELD_KEYS[0], tr("Least distance field"), field_help),
            parameters.text(FIELD_KEYS[1], tr("Greatest distance field"), field_help),
        ),
        QgsProcessingOutputNumber("FEASIBLE_CELLS", tr("Number of feasible cells")),
    ]


@dataclass(frozen=True)
class Sea:
    grid: Grid
    interest: Floats
    activities: Mapping[str, Activity]  # by parameter
    feasible: FeasibleArea

    def write_feasible(self, outputs: Outputs, key: str) -> None:
        band = Band("feasible", lambda: self.feasible.mask.view(np.uint8))
        outputs.raster(key, self.grid, [band], styles.classes([(FEASIBLE, tr("Feasible"))], 0.4))


class SeaInputs:
    def __init__(self, run: Run) -> None:
        self.interest, self._band = run.raster("INTEREST"), run.integer("BAND")
        self.layers = {key: run.layers(key) for key in KINDS}
        self._rules = DistanceRules(
            run.choice("MAX_DISTANCE_RULE") == 1, run.choice("CLEARANCE") == 1
        )
        self._transforms = run.context.transformContext()
        self._fields = least_field, greatest_field = [run.text(key) for key in FIELD_KEYS]
        self._distances = {}
        for key, kind in KINDS.items():
            least = run.number(f"{key}_MIN_DISTANCE")
            greatest = run.number(f"{key}_MAX_DISTANCE", unset=math.inf)
            check_limits(kind, least, greatest)
            self._distances[key] = Distances(
                least, greatest, least_field, greatest_field, self._rules.near_every
            )

    def read(self, bytes_per_cell: float, control: Control) -> Sea:
        others = [layer for layers in self.layers.values() for layer in layers]
        self._check_fields(others, control)
        grid = grid_of(self.interest, others, self._transforms, bytes_per_cell, control)
        interest = read_values(self.interest, self._band, grid, control)
        study = ~np.isnan(interest)
        if not study.any():
            raise ZonewrightError(
                'The layer "{name}" has no data in band {band}.',
                name=self.interest.name,
                band=self._band,
            )
        activities = {key: each for key in KINDS if (each := self._activity(key, grid, control))}
        feasible = feasible_area(
            study, grid.ground, list(activities.values()), self._rules, control.stage(0.5, 1)
        )
        control.note(
            Message(
                "{feasible} of the {cells} cells with interest data are feasible.",
                feasible=feasible.cells,
                cells=feasible.study_cells,
            )
        )
        return Sea(grid, interest, activities, feasible)

    def _activity(self, key: str, grid: Grid, control: Control) -> Activity | None:
        kind, distances = KINDS[key], self._distances[key]
        if not self.layers[key]:
            if distances.least > 0 or math.isfinite(distances.greatest):
                warn_of_no_layer(kind, control)
            return None
        covered, features = read_masks(self.layers[key], grid, distances, control)
        return Activity(kind, covered, features)

    def _check_fields(self, layers: Sequence[Source], control: Control) -> None:
        vectors = [layer for layer in layers if isinstance(layer, VectorSource)]
        for name in filter(None, self._fields):
            if all(layer.fields.lookupField(name) < 0 for layer in vectors):
                text = 'No vector layer has a field "{name}", so no feature gets its own distance.'
                control.warn(Message(text, name=name))
