"""Rasters in which each band is a feature, and its values are amounts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.control import Control
from ....core.errors import Message
from ....core.reserve.targets import Measure
from ....core.space.amounts import Amounts
from ..grid import Grid
from ..overlay import Overlay, overlays
from ..placement import Placement
from ..polygons import Polygons
from ..raster_values import read_values
from ..segments import BLOCK_CELLS
from ..sources import RasterSource
from ..zonal import Zonal
from .base import FeatureLayer, Label, OnCells, names_of

MOST_TO_SUM = 50_000_000  # cells of a layer that is read whole, only to say what share is left out
AREA_ERROR = 1e-3  # between two sums of one area, since the areas of cells are interpolated


@dataclass(frozen=True)
class Band:
    source: RasterSource
    band: int
    names: tuple[str, ...]


def named_bands(sources: Sequence[RasterSource]) -> list[Band]:
    """As features would be named."""
    labels = [label for each in sources for label in BandFeatures(each).labels(None, Control())]
    bands = [(source, band) for source in sources for band in source.data_bands]
    return [Band(*band, names) for band, names in zip(bands, names_of(labels))]


class BandFeatures(FeatureLayer):
    source: RasterSource

    def __init__(self, source: RasterSource, per_area: bool = False) -> None:
        self.source, self._per_area = source, per_area

    def labels(self, grid: Grid | None, control: Control) -> list[Label]:
        source, measure = self.source, Measure.PER_AREA if self._per_area else Measure.UNKNOWN
        return [
            Label(source, source.description(band), measure, str(band), len(source.data_bands) == 1)
            for band in source.data_bands
        ]

    def on_cells(self, grid: Grid, whole: bool, control: Control) -> Iterator[OnCells]:
        source = self.source
        parts = overlays(source, Placement(source, grid, Control()), 0.0)
        lies_on = any(e.alignment() and e.window == (0, 0, *source.shape[::-1]) for e in parts)
        for band in source.data_bands:
            self._warn_of_classes(band, control)
            values = read_values(source, band, grid, control, True, False, self._per_area)
            amounts = Amounts.of_raster(values)
            total = self._total(band, grid, control) if whole and not lies_on else 0.0
            share = float(amounts.values.sum()) / total if total else 1.0
            is_all = self._per_area and abs(share - 1) < AREA_ERROR
            yield OnCells(amounts, 1.0 if is_all else share, ~np.isnan(values))

    def on_units(self, polygons: Polygons, control: Control) -> Iterator[tuple[Floats, float]]:
        zonal = Zonal(self.source, polygons, control)
        for band in self.source.data_bands:
            self._warn_of_classes(band, control)
            sums, total = (
                zonal.sums(band, self._per_area)[0],
                self._total(band, zonal.grid, control),
            )
            is_all = self._per_area and abs(sums.sum() - total) < AREA_ERROR * total
            yield sums, float(sums.sum()) if is_all else total

    def filled_shares(self) -> list[float]:
        """For each band, about the share of its cells that hold an amount, from a few rows."""
        source, (height, width) = self.source, self.source.shape
        rows = [range(top, top + 1) for top in {height * n // 8 for n in (1, 3, 5, 7)}]
        return [
            float(np.mean([source.read(band, row, range(width)) > 0 for row in rows]))
            for band in source.data_bands
        ]

    def _warn_of_classes(self, band: int, control: Control) -> None:
        """A map of classes has a legend, and more than one value other than 0."""
        codes: Floats = np.zeros(0)
        for values in (
            _blocks(self.source, band, control) if band in self.source.class_bands else ()
        ):
            codes = np.union1d(codes, values[np.isfinite(values) & (values > 0)])
            if len(codes) > 1:
                text = (
                    'The layer "{name}" looks like a map of classes, but its codes are summed as '
                    "amounts of one feature. To hold a share of each class, give it as a map of "
                    "classes (CLASS_FEATURES)."
                )
                control.warn(Message(text, name=self.source.name))
                return

    def _total(self, band: int, grid: Grid, control: Control) -> float:
        """Of the whole layer, or 0 if that is too large to read."""
        total = 0.0
        for strip in whole_strips(self.source, grid):
            control.check()
            values = self.source.read(band, strip.rows, strip.columns)
            values = values * strip.cell_areas() if self._per_area else values
            total += float(values[np.isfinite(values) & (values > 0)].sum())
        return total


def whole_strips(source: RasterSource, grid: Grid) -> list[Overlay]:
    """All of it, also beyond the grid; none if it is too large to read."""
    if math.prod(source.shape) > MOST_TO_SUM:
        return []
    placement = Placement(source, grid, Control())
    return Overlay(source, placement, (0, 0, *source.shape[::-1]), 0.0).strips(BLOCK_CELLS)


def _blocks(source: RasterSource, band: int, control: Control) -> Iterator[Floats]:
    """As far as is worth reading for a warning."""
    height, width = source.shape
    step = max(1, BLOCK_CELLS // width)
    for top in range(0, min(height, MOST_TO_SUM // width + 1), step):
        control.check()
        yield source.read(band, range(height)[top : top + step], range(width))
