"""Other layers over polygon units: a raster's sums, and the share of each unit that is marked."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsSpatialIndex,
    QgsWkbTypes,
)

from ....core.arrays import Floats, Mask
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from ....core.space.footprint import Misplaced
from .grid import grid_of
from .placement import Placement
from .polygons import Polygons, valid_polygon
from .sources import RasterSource, Source, VectorSource
from .values import read_values

BYTES_PER_CELL = 90
TOUCHED = 1e-4  # of a unit; less is a rounding error along its edge


class Zonal:
    """A raster under the units. A cell that a unit partly covers is shared out by area."""

    def __init__(self, source: RasterSource, polygons: Polygons, control: Control) -> None:
        self._source, self._control = source, control
        given = (source, [polygons.source], polygons.grid.transforms)
        grid = grid_of(*given, 0, Control(), (range(1), range(1)))
        x, y = Placement(polygons.source, grid, control).on_grid(*polygons.outlines.points.T)
        try:
            if np.isnan(x + y).any():
                raise Misplaced("some units lie where its CRS ends")
            rows, columns = (
                range(
                    min(max(math.floor(each.min()), 0), size - 1),
                    min(max(math.ceil(each.max()), 1), size),
                )
                for each, size in zip((y, x), source.shape)
            )
            self._grid = grid_of(*given, BYTES_PER_CELL, control.quiet(), (rows, columns))
            outlines = polygons.outlines.moved(np.column_stack([x - columns.start, y - rows.start]))
            self._cover, self._cells = outlines.cover(self._grid.shape), outlines.areas
        except Misplaced as error:
            raise error.of_layer(source.name) from None

    def sums(self, band: int) -> tuple[Floats, Mask]:
        """Over each unit, and whether the unit has any data."""
        values = read_values(self._source, band, self._grid, self._control, signed=False).ravel()
        return self._cover @ np.nan_to_num(values), self._cover @ ~np.isnan(values) > 0

    def marked(self, bands: Iterable[int]) -> Floats:
        """The share of each unit that has data other than zero."""
        marks = [np.abs(read_values(self._source, n, self._grid, self._control)) > 0 for n in bands]
        return self._cover @ np.any(marks, axis=0).ravel() / self._cells


def marked_units(source: Source, polygons: Polygons, control: Control) -> Mask:
    """The units that a mask touches. An area that only borders on a unit does not."""
    if isinstance(source, RasterSource):
        shares = Zonal(source, polygons, control).marked(source.data_bands)
    else:
        geometries = (each.geometry() for each in source.features([]))
        shares = covered_shares(source, geometries, polygons, control)
    if not (shares > TOUCHED).any():
        control.warn(
            Message('The layer "{name}" marks nothing in the study area.', name=source.name)
        )
    return shares > TOUCHED


def covered_shares(
    source: VectorSource, geometries: Iterable[QgsGeometry], polygons: Polygons, control: Control
) -> Floats:
    """Of each unit. A point or a line counts as covering all of a unit that it meets."""
    grid, index, units = polygons.grid, QgsSpatialIndex(), polygons.geometries
    for unit, geometry in enumerate(units):
        index.addFeature(unit, geometry.boundingBox())
    transform = QgsCoordinateTransform(source.crs, grid.crs, grid.transforms)
    shares, areas = np.zeros(len(units)), []
    for geometry in filter(lambda each: not each.isEmpty(), geometries):
        try:
            geometry.transform(transform)
        except QgsCsException:
            text = 'The layer "{name}" cannot be reprojected onto the units. Check its CRS.'
            raise ZonewrightError(text, name=source.name) from None
        if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
            areas.append(valid_polygon(geometry, source.name)[0])
            continue
        for unit in index.intersects(geometry.boundingBox()):
            control.check()
            shares[unit] += units[unit].intersects(geometry)
    for part in QgsGeometry.unaryUnion(areas).asGeometryCollection() if areas else ():
        engine = QgsGeometry.createGeometryEngine(part.constGet())
        engine.prepareGeometry()
        for unit in index.intersects(part.boundingBox()):
            control.check()
            if engine.contains(units[unit].constGet()):
                shares[unit] = 1
            elif engine.intersects(units[unit].constGet()):
                shares[unit] += units[unit].intersection(part).area() / units[unit].area()
    return shares
