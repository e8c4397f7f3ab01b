"""The parameters that state a reserve problem on rasters: features, cost, locks and targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from qgis.core import QgsGeometry

from ....core.arrays import Ints, Mask
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from ....core.memory import check_grid_size
from ....core.portfolio.comparison import Comparison
from ....core.reserve.analysis.diagnosis import check_locks
from ....core.solvers.waiting import abandoned_on_cancel
from ....core.space.units import UnitGraph
from ...framework import parameters
from ...framework.alternatives import write_frequency
from ...framework.run import Run
from ...framework.translation import tr
from ...reading.features import features_of, read_amounts, window_over
from ...reading.grid import Grid, grid_of
from ...reading.masks import read_masks
from ...reading.raster_values import place, read_values
from ...reading.sources import RasterSource, Source
from ...writing.outputs import Outputs
from ...writing.tables import polygon_of
from .base import PlanningUnits, TargetSettings, target_definitions

BYTES_PER_CELL, BYTES_PER_AMOUNT = 80, 40
SAMPLED_FROM = 200_000  # cells


def definitions(features_optional: bool) -> list[Any]:
    return [
        parameters.rasters(
            "FEATURES",
            tr("Conservation features"),
            tr(
                "Rasters of amounts in each cell. Every band is a feature, named by its "
                "description or its layer. NoData is an amount of 0."
            ),
            features_optional,
        ),
        parameters.raster(
            "COST",
            tr("Cost"),
            tr(
                "The cost of each cell, from the first band. It sets the grid, and its cells with "
                "data are the study area. Unset, every cell where a feature has data costs 1."
            ),
            optional=True,
        ),
        *target_definitions(tr("cell sides")),
    ]


def raster_definition() -> Any:
    help = tr("A band for each solution: 1 selected, 0 not, NoData outside the study area.")
    return parameters.raster_output("OUTPUT_RASTER", tr("As a raster"), help, by_default=False)


@dataclass(frozen=True)
class RasterUnits(PlanningUnits):
    grid: Grid
    study_area: Mask

    @cached_property
    def cells(self) -> Ints:
        """Of each unit."""
        return np.flatnonzero(self.study_area)

    @property
    def map_grid(self) -> Grid:
        return self.grid

    def where(self, unit: int) -> Message:
        return place(self.grid.affine, *divmod(int(self.cells[unit]), self.grid.shape[1]))

    def labels(self) -> list[str]:
        return [f"r{row}c{column}" for row, column in (np.argwhere(self.study_area) + 1).tolist()]

    def layout(self) -> Ints:
        return np.where(self.study_area, self.study_area.cumsum().reshape(self.grid.shape) - 1, -1)

    def polygon(self, units: Ints, control: Control) -> QgsGeometry:
        return polygon_of(self.cells[units], self.grid, control.check)

    def area_km2(self, units: Ints) -> float:
        return self.grid.ground.area(self.cells[units]) / 1e6

    def write(self, outputs: Outputs, comparison: Comparison) -> None:
        cells = [self.cells[each] for each in comparison.selections]
        outputs.selections(cells, self.grid, self.study_area, tr("Reserve"))
        write_frequency(outputs, comparison, self.grid, self.study_area, of_units=True)


class CellInputs:
    def __init__(self, run: Run, plan: Source | None = None) -> None:
        """With neither cost nor features, a raster `plan` sets the grid."""
        self._cost = run.raster("COST") if run.is_set("COST") else None
        self._layers = run.rasters("FEATURES")
        first = self._cost or next(iter(self._layers), plan)
        if not isinstance(first, RasterSource):
            raise ZonewrightError("Give a cost raster or a feature raster, to set the grid.")
        self._first, self._features = first, features_of(self._layers)
        self._locks = [run.layers(key) for key in ("LOCKED_IN", "LOCKED_OUT")]
        self._target_settings = TargetSettings.of(run, [each.names for each in self._features])
        self._transforms = run.context.transformContext()

    def read(self, bytes_per_unit: float, control: Control) -> RasterUnits:
        grid = self._grid(control)
        cost, study_area = np.ones(grid.shape), None
        if self._cost is not None:
            cost = read_values(self._cost, 1, grid, control, signed=False)
            study_area = ~np.isnan(cost)
        elif not self._features:
            study_area = np.ones(grid.shape, bool)
        shares = self._filled_shares() if cost.size > SAMPLED_FROM else []
        covered = max(shares, default=0.0) if study_area is None else study_area.mean()
        need = bytes_per_unit * covered + BYTES_PER_AMOUNT * np.minimum(shares, covered).sum()
        check_grid_size(self._first.name, *grid.shape, need)
        amounts, study_area = read_amounts(self._features, grid, study_area, control)
        if not study_area.any():
            raise ZonewrightError('The layer "{name}" has no data.', name=self._first.name)
        locks = [_locked(sources, grid, study_area, control) for sources in self._locks]
        graph = abandoned_on_cancel(partial(UnitGraph.of_cells, study_area, grid.wraps), control)
        stated = self._target_settings.stated(graph, cost[study_area], amounts, locks)
        cells = RasterUnits(*stated, grid, study_area)
        check_locks(cells.problem, cells.where)
        return cells

    def _filled_shares(self) -> list[float]:
        """For each feature, about the share of its cells that hold an amount, from a few rows."""
        shares = []
        for each in self._features:
            height, width = each.source.shape
            rows = (range(top, top + 1) for top in {height * n // 8 for n in (1, 3, 5, 7)})
            values = [each.source.read(each.band, row, range(width)) for row in rows]
            shares.append(float(np.mean(np.array(values) > 0)))
        return shares

    def _grid(self, control: Control) -> Grid:
        others = [*self._layers, *self._locks[0], *self._locks[1]]
        given = (self._first, others, self._transforms, BYTES_PER_CELL)
        window = None
        if self._cost is None and len(self._layers) > 1:
            window = window_over(grid_of(*given, Control()), self._layers[1:])
        return grid_of(*given, control, window)


def _locked(sources: Sequence[Source], grid: Grid, study_area: Mask, control: Control) -> Mask:
    locked = np.zeros(study_area.sum(), bool)
    for source in sources:
        covered = read_masks([source], grid, None, control)[0]
        if covered.any() and not covered[study_area].any():
            text = 'The layer "{name}" marks nothing in the study area.'
            control.warn(Message(text, name=source.name))
        locked |= covered[study_area]
    return locked
