"""A raster over polygon units. A cell that a unit partly covers is shared out by area."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...core.arrays import Floats, Mask
from ...core.control import Control
from ...core.space.footprint import Misplaced
from ...core.space.outlines import Outlines
from .grid import Grid, flat_ground, grid_of
from .overlay import overlays
from .placement import Placement
from .polygons import Polygons
from .raster_values import read_values
from .rasterising import painted
from .segments import raster_shapes
from .sources import RasterSource
from .unit_reprojection import carried, close_up

BYTES_PER_CELL = 90


class Zonal:
    def __init__(self, source: RasterSource, polygons: Polygons, control: Control) -> None:
        self._source, self._control = source, control
        given = (source, [polygons.source], polygons.grid.transforms)
        whole = grid_of(*given, 0, Control(), (range(1), range(1)))
        whole = replace(whole, ground=flat_ground(source.shape, whole.affine))
        placement = Placement(polygons.source, whole, control)
        try:
            if placement.reprojects:
                moved = carried(polygons, placement.on_grid, whole.period, control)
                outlines, torn = moved.outlines, moved.torn.tolist()
            else:
                points = np.column_stack(placement.on_grid(*polygons.outlines.points.T))
                outlines, torn = polygons.outlines.moved(points), []
            self._cells = outlines.areas
            self._torn = {unit: close_up(polygons, unit) for unit in torn}
            outlines = _on_the_raster(outlines, source.shape, whole.period)
            rows, columns = _window(outlines, source.shape)
            self.grid = grid_of(*given, BYTES_PER_CELL, control.quiet(), (rows, columns))
            points = outlines.points - (columns.start, rows.start)
            self._cover: sparse.csr_matrix = replace(outlines, points=points).cover(self.grid.shape)
        except Misplaced as error:
            raise error.of_layer(source.name) from None

    def sums(self, band: int, per_area: bool = False) -> tuple[Floats, Mask]:
        """Over each unit, and whether the unit has any data."""
        given = (True, False, per_area)
        values = read_values(self._source, band, self.grid, self._control, *given).ravel()
        sums, has_data = self._cover @ np.nan_to_num(values), self._cover @ ~np.isnan(values) > 0
        for unit, (grid, cover) in self._torn.items():
            values = read_values(self._source, band, grid, self._control.quiet(), *given)
            sums[unit], has_data[unit] = np.nansum(cover * values), cover[~np.isnan(values)].any()
        return sums, has_data

    def summed(self, amounts_on: Callable[[Grid], sparse.csr_matrix]) -> sparse.csr_matrix:
        """[row, unit], from what gives [row, cell] on any grid."""
        sums = amounts_on(self.grid) @ self._cover.T
        for unit, (grid, cover) in self._torn.items():
            own = sparse.csr_matrix(([1.0], ([0], [unit])), (1, sums.shape[1]))
            sums += sparse.csr_matrix(amounts_on(grid) @ cover.reshape(-1, 1)) @ own
        return sums.tocsr()

    def marked(self, bands: Sequence[int]) -> Floats:
        """The share of each unit that has data other than zero."""
        marks = np.any([np.abs(self._values(band, signed=True)) > 0 for band in bands], axis=0)
        shares = self._cover @ marks.ravel() / np.where(self._cells > 0, self._cells, 1)
        for unit, (grid, cover) in self._torn.items():
            placement = Placement(self._source, grid, self._control)
            parts = overlays(self._source, placement, 0.0)
            placed = raster_shapes(placement, parts, 0.0, self._control, bands)
            inside = painted(placement, [placed], False, self._control)
            shares[unit] = cover[inside].sum() / cover.sum()
        return shares

    def _values(self, band: int, signed: bool) -> Floats:
        return read_values(self._source, band, self.grid, self._control, signed=signed)


def _on_the_raster(outlines: Outlines, shape: tuple[int, int], period: float | None) -> Outlines:
    """The units that meet it. One on its date line is drawn at both of its ends."""
    segments, owners = [np.zeros((0, 4))], [outlines.owners[:0]]
    for shift in (0.0,) if period is None else (0.0, -period, period):
        offset = np.array([shift, 0, shift, 0])
        boxes = outlines.boxes + offset
        some = outlines.only(((boxes[:, 2:] > 0) & (boxes[:, :2] < shape[::-1])).all(axis=1))
        segments.append(some.segments + offset)
        owners.append(some.owners)
    return Outlines.of_segments(outlines.count, np.concatenate(segments), np.concatenate(owners))


def _window(outlines: Outlines, shape: tuple[int, int]) -> tuple[range, range]:
    """The rows and columns under the units; at least one cell."""
    if not len(outlines.points):
        return range(1), range(1)
    rows, columns = (
        range(max(math.floor(each.min()), 0), min(math.ceil(each.max()), size))
        for each, size in zip(outlines.points.T[::-1], shape)
    )
    return rows, columns
