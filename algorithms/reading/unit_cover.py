"""How much of each polygon unit a mask or a plan covers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from qgis.core import QgsGeometry, QgsSpatialIndex, QgsWkbTypes

from ...core.arrays import Floats, Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.space.footprint import Misplaced
from .placement import Placement
from .polygons import Polygons, valid_polygon
from .projection import Transformer
from .rasterising import painted
from .segments import VectorShapes, warn_of_long_way
from .sources import RasterSource, Source, VectorSource
from .unit_reprojection import carried, close_up
from .zonal import Zonal

TOUCHED = 1e-4  # of a unit; less is a rounding error along its edge
PIECES_OF_A_BENT_SIDE = 32


def marked_units(source: Source, polygons: Polygons, control: Control) -> Mask:
    """The units that a mask touches. An area that only borders on a unit does not."""
    if isinstance(source, RasterSource):
        shares = Zonal(source, polygons, control).marked(source.data_bands)
    else:
        geometries = (each.geometry() for each in source.features([]))
        shares = covered_shares(source, geometries, polygons, control)
    if not (shares > TOUCHED).any():
        text = 'The layer "{name}" marks nothing in the study area.'
        control.warn(Message(text, name=source.name))
    return shares > TOUCHED


def covered_shares(
    source: VectorSource, geometries: Iterable[QgsGeometry], polygons: Polygons, control: Control
) -> Floats:
    """Of each unit. A point or a line counts as covering all of a unit that it meets."""
    areas, others = [], []
    for geometry in filter(lambda each: not each.isEmpty(), geometries):
        warn_of_long_way(source, geometry, control)
        if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
            areas.append(valid_polygon(geometry, source.name)[0])
        else:
            others.append(geometry)
    placement = Placement(source, polygons.grid, control)
    try:
        units, torn = _in_layer(source, polygons, placement, control)
        shares = _overlaps(units, areas, others, placement.projection.period, control)
        for unit in torn:
            shares[unit] = _share_of_torn(source, polygons, unit, (areas, others), control)
    except Misplaced as error:
        raise error.of_layer(source.name) from None
    return shares


def _in_layer(
    source: VectorSource, polygons: Polygons, placement: Placement, control: Control
) -> tuple[Sequence[QgsGeometry], list[int]]:
    """The units in the layer's coordinates, and those that are torn there and so left empty."""
    if not placement.reprojects:
        return polygons.geometries, []
    move = Transformer(polygons.grid.crs, source.crs, polygons.grid.transforms)
    if not move.is_valid:
        text = 'The layer "{name}" cannot be reprojected onto the units. Check its CRS.'
        raise ZonewrightError(text, name=source.name)
    moved, units = carried(polygons, move, None, control), []
    is_whole = np.isfinite(moved.outlines.boxes[:, 0])
    for geometry, whole, bent in zip(polygons.geometries, is_whole, moved.bent):
        control.check()
        unit = QgsGeometry(geometry) if whole else QgsGeometry()
        if whole:
            unit = unit.densifyByCount(PIECES_OF_A_BENT_SIDE) if bent else unit
            unit.transform(move.transform)
        units.append(unit.makeValid() if bent and whole and not unit.isGeosValid() else unit)
    return units, moved.torn.tolist()


def _overlaps(
    units: Sequence[QgsGeometry],
    areas: list[QgsGeometry],
    others: list[QgsGeometry],
    period: float | None,
    control: Control,
) -> Floats:
    index, shares = QgsSpatialIndex(), np.zeros(len(units))
    for unit, geometry in enumerate(units):
        if not geometry.isEmpty():
            index.addFeature(unit, geometry.boundingBox())
    parts = QgsGeometry.unaryUnion(areas).asGeometryCollection() if areas else []
    for shift in (0.0,) if period is None else (0.0, -period, period):
        for place, given in enumerate([*parts, *others]):
            part = QgsGeometry(given)
            part.translate(shift, 0)
            if not (near := index.intersects(part.boundingBox())):
                continue
            engine = QgsGeometry.createGeometryEngine(part.constGet())
            engine.prepareGeometry()
            for unit in near:
                control.check()
                if not engine.intersects(units[unit].constGet()):
                    continue
                if place >= len(parts) or engine.contains(units[unit].constGet()):
                    shares[unit] = 1
                elif area := units[unit].area():
                    shares[unit] += units[unit].intersection(part).area() / area
    return np.minimum(shares, 1)


def _share_of_torn(
    source: VectorSource,
    polygons: Polygons,
    unit: int,
    geometries: tuple[list[QgsGeometry], list[QgsGeometry]],
    control: Control,
) -> float:
    grid, cover = close_up(polygons, unit)
    placement = Placement(source, grid, control)
    areas, others = map(VectorShapes(placement, 0.0, control).of, geometries)
    if cover[painted(placement, [others], True, control)].any():
        return 1.0
    return float(cover[painted(placement, [areas], False, control)].sum() / cover.sum())
