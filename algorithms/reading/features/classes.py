"""Rasters in which each value other than 0 is a feature, whose amount is its area."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse

from ....core.arrays import Floats, Ints
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from ....core.reserve.classes import check_class_count, class_number
from ....core.reserve.targets import Measure
from ....core.space.amounts import rows_of
from ....core.space.resample import by_class
from ..grid import Grid
from ..overlay import Overlay
from ..placement import Placement
from ..polygons import Polygons
from ..raster_values import STRIP_CELLS, note_resampling, parts_on_grid, read_part
from ..sources import RasterSource
from ..zonal import Zonal
from .bands import AREA_ERROR, whole_strips
from .base import FeatureLayer, Label, OnCells


class ClassFeatures(FeatureLayer):
    source: RasterSource

    def __init__(self, source: RasterSource) -> None:
        self.source = source
        self._codes: dict[int, Floats] = {}  # by band
        self._totals: dict[int, Floats] = {}  # km² of each code; 0 where the layer is too large

    @property
    def is_labelled_by_its_data(self) -> bool:
        return True

    def labels(self, grid: Grid | None, control: Control) -> list[Label]:
        source, labels = self.source, list[Label]()
        if grid is None:
            return []
        for band in source.data_bands:
            self._find_codes(band, grid, control)
            legend = {np.float32(code): name for code, name in source.legend(band).items()}
            prefix = f"{band}_" if len(source.data_bands) > 1 else ""
            for code in self._codes[band].tolist():
                number = prefix + class_number(code)
                text = legend.get(np.float32(code), "")
                labels.append(Label(source, text, Measure.AREA, number, False, is_class=True))
        if not labels:
            text = 'The map of classes "{name}" has no value other than 0.'
            raise ZonewrightError(text, name=source.name)
        return labels

    def on_cells(self, grid: Grid, whole: bool, control: Control) -> Iterator[OnCells]:
        for band in self._codes:
            areas = self._areas(band, grid, control)
            has_data = np.bincount(areas.indices, minlength=areas.shape[1]).reshape(grid.shape) > 0
            for row, total in zip(rows_of(areas[:-1]), self._totals[band]):
                share = float(row.values.sum() / total) if total else 1.0
                yield OnCells(row, 1.0 if share > 1 - AREA_ERROR else share, has_data)

    def on_units(self, polygons: Polygons, control: Control) -> Iterator[tuple[Floats, float]]:
        zonal = Zonal(self.source, polygons, control)
        for band in self._codes:
            sums = zonal.summed(partial(self._areas, band, control=control.quiet()))
            for place, total in enumerate(self._totals[band]):
                row = sums[place].toarray().ravel()
                yield (
                    row,
                    float(row.sum() if abs(row.sum() - total) < AREA_ERROR * total else total),
                )

    def _find_codes(self, band: int, grid: Grid, control: Control) -> None:
        """In the whole layer, or if that is too large, on the grid."""
        whole, areas = whole_strips(self.source, grid), dict[float, float]()
        for strip in whole or self._strips(grid, control):
            control.check()
            values = read_part(strip, band, signed=True)
            is_class = np.abs(values) > 0
            codes = np.unique(values[is_class])
            check_class_count(self.source.name, len(np.union1d(codes, list(areas))))
            sums = np.bincount(
                np.searchsorted(codes, values[is_class]), strip.cell_areas()[is_class]
            )
            for code, area in zip(codes.tolist(), sums.tolist()):
                areas[code] = areas.get(code, 0.0) + area * bool(whole)
        self._codes[band] = np.array(sorted(areas), float)
        self._totals[band] = np.array([areas[code] for code in sorted(areas)])

    def _strips(self, grid: Grid, control: Control) -> list[Overlay]:
        parts = parts_on_grid(self.source, Placement(self.source, grid, control))
        return [strip for part in parts for strip in part.strips(STRIP_CELLS)]

    def _areas(self, band: int, grid: Grid, control: Control) -> sparse.csr_matrix:
        """[class, cell] in km², with a last row for the value 0."""
        codes, size = self._codes[band], grid.shape[0] * grid.shape[1]
        areas, count = sparse.csr_matrix((len(codes) + 1, size)), len(codes) + 1
        for strip in self._strips(grid, control):
            control.check()
            given = (
                _classes(read_part(strip, band, signed=True), codes),
                strip.cell_areas(),
                count,
            )
            if (upright := strip.upright()) is not None:
                areas += upright.by_class(*given)
            else:
                areas += by_class(*given, strip.own_window, strip.on_grid, grid.shape, control)
            if not strip.alignment():
                how = Message("keeping its totals")
                note_resampling(self.source.name, strip.placement, how, control)
        areas.eliminate_zeros()
        return areas


def _classes(values: Floats, codes: Floats) -> Ints:
    """The place of each among the codes; one more for any other value, and −1 for no data."""
    places = np.searchsorted(codes, values)
    places[np.append(codes, np.nan)[places] != values] = len(codes)
    places[np.isnan(values)] = -1
    return places
