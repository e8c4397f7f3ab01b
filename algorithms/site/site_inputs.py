"""The parameters that state a site problem: criteria, weights, size and excluded areas."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats, Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.site.criteria import check_weights, criterion, no_overlap
from ...core.site.problem import SiteProblem
from ...core.typed import parse_list
from ..framework import parameters
from ..framework.run import Run
from ..framework.translation import tr
from ..reading.features import features_of
from ..reading.grid import Grid, grid_of
from ..reading.masks import read_masks
from ..reading.raster_values import read_values

BYTES_PER_CELL, BYTES_PER_VALUE = 60, 8


def definitions() -> list[Any]:
    help = tr(
        "Every band is a criterion, scaled from 0 to 1 between its worst and its best candidate "
        "cell. The first criterion sets the grid."
    )
    return [
        parameters.rasters("MAXIMIZE", tr("Criteria to maximise"), help, optional=True),
        parameters.rasters("MINIMIZE", tr("Criteria to minimise"), help, optional=True),
        parameters.text(
            "WEIGHTS",
            tr("Weights of the criteria"),
            tr(
                "One for each, those to maximise first, such as 0.7, 0.3. They are used as given. "
                "Unset, they are equal and sum to 1."
            ),
        ),
        parameters.number(
            "COMPACTNESS",
            tr("Weight of compactness"),
            tr("What a cell gains if all four of its neighbours are in the site too."),
            0.5,
            most=1e12,
        ),
        parameters.integer("CELLS", tr("Size (cells)"), tr("The site has just this many."), 30, 1),
        parameters.masks("EXCLUDED", tr("Excluded areas")),
        parameters.flag(
            "CONNECTED",
            tr("Keep the site in one piece"),
            tr("Without this, the published integer program, the site may fall apart."),
            True,
        ),
    ]


@dataclass(frozen=True)
class Land:
    grid: Grid
    study_area: Mask
    problem: SiteProblem


class SiteInputs:
    def __init__(self, run: Run) -> None:
        more, less = run.rasters("MAXIMIZE"), run.rasters("MINIMIZE")
        self._bands = features_of([*more, *less])
        if not self._bands:
            raise ZonewrightError("Give at least one criterion, to maximise or to minimise.")
        count = len(self._bands)
        self._maximised, self._weights = len(features_of(more)), [1 / count] * count
        if text := run.text("WEIGHTS"):
            name = Message("The weights (WEIGHTS)")
            self._weights = parse_list(text, name, -math.inf, math.inf, count)
        check_weights(self._weights, [each.names[0] for each in self._bands])
        self._excluded, self._transforms = run.layers("EXCLUDED"), run.context.transformContext()
        self._rules = (run.integer("CELLS"), run.number("COMPACTNESS"), run.flag("CONNECTED"))

    def read(self, control: Control) -> Land:
        first, *others = (each.source for each in self._bands)
        need = BYTES_PER_CELL + BYTES_PER_VALUE * len(self._bands)
        grid = grid_of(first, [*others, *self._excluded], self._transforms, need, control)
        layers, candidates = [], np.ones(grid.shape, bool)
        for done, each in enumerate(self._bands):
            control.check()
            control.progress(done / len(self._bands))
            layers.append(_compact(read_values(each.source, each.band, grid, control)))
            candidates &= ~np.isnan(layers[-1])
            if not candidates.any():
                raise no_overlap([band.names[0] for band in self._bands[: done + 1]])
        candidates &= ~read_masks(self._excluded, grid, None, control)[0]
        if not candidates.any():
            names = [each.name for each in self._excluded]
            raise ZonewrightError("Every cell with data is excluded, by: {names}.", names=names)
        grid.warn_of_seam(candidates, control)
        criteria = [
            criterion(each.names[0], values, place < self._maximised, weight, candidates, control)
            for place, (each, values, weight) in enumerate(zip(self._bands, layers, self._weights))
        ]
        return Land(grid, ~np.isnan(layers[0]), SiteProblem(criteria, candidates, *self._rules))


def _compact(values: Floats) -> Floats:
    """In 32 bits, if that loses nothing."""
    with np.errstate(over="ignore"):
        small = values.astype(np.float32)
    return small if ((small == values) | np.isnan(small)).all() else values
