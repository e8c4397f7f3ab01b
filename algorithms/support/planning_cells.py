"""The parameters that state a reserve problem on rasters: features, cost, locks and targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterRasterLayer

from ...core.arrays import Floats, Ints, Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.memory import check_grid_size
from ...core.reserve.faults import check_locks
from ...core.reserve.problem import ReserveProblem
from ...core.reserve.target_table import listed_targets
from ...core.reserve.targets import Targets
from ...core.space.units import UnitGraph
from . import parameters
from .reading.features import features_of, read_amounts, window_over
from .reading.grid import Grid, grid_of
from .reading.masks import read_masks
from .reading.sources import RasterSource, Source
from .reading.values import place, read_values
from .run import Run
from .text import tr

BYTES_PER_CELL = 80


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
        parameters.described(
            QgsProcessingParameterRasterLayer("COST", tr("Cost"), optional=True),
            tr(
                "The cost of each cell, from the first band. It sets the grid, and its cells with "
                "data are the study area. Unset, every cell where a feature has data costs 1."
            ),
        ),
        parameters.masks("LOCKED_IN", tr("Locked in")),
        parameters.masks("LOCKED_OUT", tr("Locked out")),
        parameters.number(
            "TARGET", tr("Target (%)"), tr("The share of each feature to hold."), 30, most=100
        ),
        parameters.table(
            "TARGETS",
            tr("Table of targets"),
            tr(
                "With the columns name, and percent or amount. It overrides the target above for "
                "the features that it lists."
            ),
        ),
        *parameters.advanced(
            parameters.choice(
                "TARGET_BASIS",
                tr("A percent is of the amount in"),
                tr("Marxan counts the whole study area; the papers leave out what is locked out."),
                [tr("The study area"), tr("The cells that are not locked out")],
            )
        ),
        parameters.number(
            "BOUNDARY_WEIGHT",
            tr("Boundary weight β (cost of a cell side)"),
            tr("What one cell side of perimeter adds to the cost. More gives a more compact plan."),
            0,
        ),
    ]


@dataclass(frozen=True)
class PlanningCells:
    grid: Grid
    study_area: Mask
    problem: ReserveProblem  # with no shape rules
    targets: Targets

    @cached_property
    def cells(self) -> Ints:
        """Of each unit."""
        return np.flatnonzero(self.study_area)

    def where(self, unit: int) -> Message:
        return place(self.grid.affine, *divmod(int(self.cells[unit]), self.grid.shape[1]))

    def labels(self) -> list[str]:
        return [f"r{row}c{column}" for row, column in (np.argwhere(self.study_area) + 1).tolist()]

    def on_grid(self, values: np.ndarray, blank: Any) -> np.ndarray:
        """From values over the nodes."""
        result = np.full(self.grid.shape, blank, values.dtype)
        result[self.study_area] = values[: len(self.cells)]
        return result


def on_nodes(graph: UnitGraph, values: Floats | Mask, blank: Any) -> Any:
    """From values over the units."""
    return np.pad(values, (0, graph.nodes - graph.units), constant_values=blank)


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
        table, names = run.table("TARGETS"), [each.names for each in self._features]
        self._listed = {} if table is None else listed_targets(table.readings(), names)
        self._percent, self._all_units = run.number("TARGET"), run.choice("TARGET_BASIS") == 0
        self._weight = run.number("BOUNDARY_WEIGHT")
        if np.isinf(self._weight):
            raise ZonewrightError("{name}: expected a number.", name=run.label("BOUNDARY_WEIGHT"))
        self._transforms = run.context.transformContext()

    def read(self, bytes_per_unit: float, control: Control) -> PlanningCells:
        grid = self._grid(control)
        cost, study_area = np.ones(grid.shape), None
        if self._cost is not None:
            cost = read_values(self._cost, 1, grid, control, signed=False)
            study_area = ~np.isnan(cost)
        elif not self._features:
            study_area = np.ones(grid.shape, bool)
        amounts, study_area = read_amounts(self._features, grid, study_area, control)
        if not study_area.any():
            raise ZonewrightError('The layer "{name}" has no data.', name=self._first.name)
        check_grid_size(self._first.name, *grid.shape, bytes_per_unit * study_area.mean())
        graph = UnitGraph.of_cells(study_area)
        amounts.resize(len(self._features), graph.nodes)
        locked_in, locked_out = (
            on_nodes(graph, _locked(sources, grid, study_area, control), beyond)
            for sources, beyond in zip(self._locks, (False, True))
        )
        names = [each.names[0] for each in self._features]
        basis = ~locked_out | self._all_units
        targets = Targets.of(names, amounts, basis, self._percent, self._listed)
        cost = on_nodes(graph, cost[study_area], 0)
        stated = (graph, cost, amounts, targets.amounts, locked_in, locked_out, self._weight)
        cells = PlanningCells(grid, study_area, ReserveProblem(*stated), targets)
        check_locks(cells.problem, cells.where)
        return cells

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
