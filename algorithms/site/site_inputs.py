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
from ...core.space.sizes import CellAreas
from ...core.typed import parse_list
from ..framework import parameters
from ..framework.run import Run
from ..framework.translation import tr
from ..reading.features.bands import named_bands
from ..reading.grid import Grid
from ..reading.masks import read_masks
from ..reading.raster_values import read_values
from ..study import area, distances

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
            "AREA",
            tr("Area (km²)"),
            tr("Rounded to whole cells. Unset, the number of cells under Advanced holds."),
            None,
        ),
        *distances.definitions(),
        parameters.masks("EXCLUDED", tr("Excluded areas")),
        area.area_definition(),
        *parameters.advanced(
            area.cell_size_definition(),
            parameters.integer(
                "CELLS", tr("Size (cells)"), tr("Just this many, unless an area is given."), 30, 1
            ),
            parameters.number(
                "COMPACTNESS",
                tr("Weight of compactness"),
                tr("What a cell gains if all four of its neighbours are in the site too."),
                0.5,
                most=1e12,
            ),
            parameters.flag(
                "CONNECTED",
                tr("Keep the site in one piece"),
                tr("Without this, the published integer program, the site may fall apart."),
                True,
            ),
        ),
    ]


@dataclass(frozen=True)
class Landscape:
    grid: Grid
    study_area: Mask
    problem: SiteProblem
    surroundings: distances.Surroundings


class SiteInputs:
    def __init__(self, run: Run) -> None:
        more, less = run.rasters("MAXIMIZE"), run.rasters("MINIMIZE")
        self._bands = named_bands([*more, *less])
        if not self._bands:
            raise ZonewrightError("Give at least one criterion, to maximise or to minimise.")
        count = len(self._bands)
        self._maximised, self._weights = len(named_bands(more)), [1 / count] * count
        if text := run.text("WEIGHTS"):
            name = Message("The weights (WEIGHTS)")
            self._weights = parse_list(text, name, -math.inf, math.inf, count)
        check_weights(self._weights, [each.names[0] for each in self._bands])
        self._excluded, self._distances = run.layers("EXCLUDED"), distances.DistanceInputs(run)
        self._study = area.StudyInputs(run, [self._bands[0].source], bounded=True)
        self._cells, self._area = run.integer("CELLS"), run.optional_number("AREA")
        self._rules = (run.number("COMPACTNESS"), run.flag("CONNECTED"))
        self.unused = {"CELLS"} if self._area is not None else set()
        self.unused.update(() if self._distances.has_layers else distances.KEYS)

    def read(self, control: Control) -> Landscape:
        study = self._study.read(BYTES_PER_CELL + BYTES_PER_VALUE * len(self._bands), control)
        grid, layers = study.grid, []
        for done, each in enumerate(self._bands):
            control.check()
            control.progress(done / len(self._bands))
            layers.append(_compact(read_values(each.source, each.band, grid, control)))
            if not done:
                study_area = study.within(~np.isnan(layers[0]), each.source.name)
                candidates = study_area.copy()
            candidates &= ~np.isnan(layers[-1])
            if not candidates.any():
                raise no_overlap([band.names[0] for band in self._bands[: done + 1]])
        candidates &= ~read_masks(self._excluded, grid, None, control)[0]
        if not candidates.any():
            names = [each.name for each in self._excluded]
            raise ZonewrightError("Every cell with data is excluded, by: {names}.", names=names)
        surroundings = self._distances.read(study, candidates, control)
        if not surroundings.feasible.cells:
            raise ZonewrightError("{why}", why=surroundings.feasible.why_empty())
        candidates, cells = surroundings.feasible.mask, self._cells
        if self._area is not None:
            cells = CellAreas(candidates, grid.ground, control).nearest(self._area, "AREA")
        grid.warn_of_seam(candidates, control)
        criteria = [
            criterion(each.names[0], values, place < self._maximised, weight, candidates, control)
            for place, (each, values, weight) in enumerate(zip(self._bands, layers, self._weights))
        ]
        problem = SiteProblem(criteria, candidates, cells, *self._rules)
        return Landscape(grid, study_area, problem, surroundings)


def _compact(values: Floats) -> Floats:
    """In 32 bits, if that loses nothing."""
    with np.errstate(over="ignore"):
        small = values.astype(np.float32)
    return small if ((small == values) | np.isnan(small)).all() else values
