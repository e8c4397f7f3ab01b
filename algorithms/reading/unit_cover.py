"""How much of each polygon unit a mask or a plan covers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from qgis.core import QgsGeometry, QgsSpatialIndex, QgsWkbTypes

from ...core.arrays import Floats
from ...core.control import Control
from ...core.errors import ZonewrightError
from .masks import placing
from .placement import Placement
from .polygons import Polygons, index_of, valid_polygon
from .projection import Transformer
from .rasterising import painted
from .segments import VectorShapes, warn_of_long_way
from .sources import VectorSource
from .unit_reprojection import carried, close_up

TOUCHED = 1e-4  # of a unit; less is a rounding error along its edge
PIECES_OF_A_BENT_SIDE = 32
KINDS = QgsWkbTypes.GeometryType


def covered_shares(
    source: VectorSource, geometries: Iterable[QgsGeometry], polygons: Polygons, control: Control
) -> Floats:
    """Of each unit. A point or a line counts as covering all of a unit that it meets."""
    return UnitOverlay(source, polygons, control).shares(*by_kind(source, geometries, control))


def by_kind(
    source: VectorSource, geometries: Iterable[QgsGeometry], control: Control
) -> tuple[list[QgsGeometry], list[QgsGeometry]]:
    """The areas, as parts that do not overlap; and the lines and points."""
    areas, others = [], []
    for geometry in filter(lambda each: not each.isEmpty(), geometries):
        warn_of_long_way(source, geometry, control)
        is_mixed = geometry.type() == KINDS.UnknownGeometry
        for each in geometry.asGeometryCollection() if is_mixed else [geometry]:
            if each.type() == KINDS.PolygonGeometry:
                areas.append(valid_polygon(each, source.name)[0])
            else:
                others.append(each)
    return QgsGeometry.unaryUnion(areas).asGeometryCollection() if areas else [], others


class UnitOverlay:
    """The units in the coordinates of one layer."""

    def __init__(self, source: VectorSource, polygons: Polygons, control: Control) -> None:
        self._source, self._polygons, self._control = source, polygons, control
        self._placement = Placement(source, polygons.grid, control)
        with placing(source.name):
            self._units, self._torn = _in_layer(source, polygons, self._placement, control)
        self._index = index_of(self._units) if self._placement.reprojects else polygons.index

    @cached_property
    def sizes(self) -> Floats:
        """Their areas, in those coordinates."""
        return np.array([0.0 if each.isEmpty() else each.area() for each in self._units])

    def shares(self, areas: list[QgsGeometry], others: list[QgsGeometry]) -> Floats:
        """From what `by_kind` gives."""
        period, control = self._placement.projection.period, self._control
        shares = _overlaps(self._units, self._index, areas, others, period, control)
        with placing(self._source.name):
            for unit in self._torn:
                given = (self._source, self._polygons, unit, (areas, others), control)
                shares[unit] = _share_of_torn(*given)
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
    index: QgsSpatialIndex,
    parts: list[QgsGeometry],
    others: list[QgsGeometry],
    period: float | None,
    control: Control,
) -> Floats:
    shares = np.zeros(len(units))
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
                    shares[unit] += max(units[unit].intersection(part).area(), 0) / area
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
