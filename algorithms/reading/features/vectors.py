"""Polygons, lines and points as features: their km², their km, and their count.

What overlaps within one feature counts once.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ....core.arrays import Floats
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from ....core.reserve.targets import Measure
from ....core.space.amounts import KM2, Amounts, line_lengths
from ....core.space.footprint import Shapes, signed_area
from ....core.tables import folded
from ...framework.compat import attribute_text
from ..grid import Grid
from ..masks import placing, warn_of_faults
from ..placement import Placement
from ..polygons import Polygons, valid_polygon
from ..rasterising import Placed, covered
from ..segments import VectorShapes, flattened, warn_of_long_way
from ..sources import VectorSource
from ..unit_cover import UnitOverlay
from ..unit_lines import lengths_in_units, points_in_units
from .base import FeatureLayer, Label, OnCells

KINDS = QgsWkbTypes.GeometryType
MEASURES = {  # A feature that mixes them is measured by the first that it has.
    KINDS.PolygonGeometry: Measure.AREA,
    KINDS.LineGeometry: Measure.LENGTH,
    KINDS.PointGeometry: Measure.COUNT,
}
MOST_FEATURES = 50_000  # in one layer. With more, the field is an id.
ERROR = 1e-4  # of a share, from following lines into another CRS


@dataclass
class _Group:
    name: str
    geometries: dict[Measure, list[QgsGeometry]] = field(default_factory=dict)

    @property
    def measure(self) -> Measure:
        return next((each for each in MEASURES.values() if each in self.geometries), Measure.AREA)


class VectorFeatures(FeatureLayer):
    source: VectorSource

    def __init__(self, source: VectorSource, name_field: str) -> None:
        self.source = source
        self._field = source.fields.lookupField(name_field) if name_field else -1
        self._groups: list[_Group] = []

    @property
    def has_name_field(self) -> bool:
        return bool(self._field >= 0)

    @property
    def is_labelled_by_its_data(self) -> bool:
        return True

    def labels(self, grid: Grid | None, control: Control) -> list[Label]:
        self._groups = self._read(control)
        alone = len(self._groups) == 1
        return [Label(self.source, each.name, each.measure, "", alone) for each in self._groups]

    def on_cells(self, grid: Grid, whole: bool, control: Control) -> Iterator[OnCells]:
        placement = Placement(self.source, grid, control)
        shapes = VectorShapes(placement, 0.0, control)
        if placement.reprojects:
            text = 'The layer "{name}" was reprojected onto the grid.'
            control.note(Message(text, name=self.source.name))
        for group in self._groups:
            with placing(self.source.name):
                placed, near = self._placed(group, shapes, control)
                if group.measure is Measure.AREA:
                    amounts = covered(placement, placed, control)
                    counted = float(amounts.values @ np.asarray(amounts.count))
                    total = 0.0 if placed.is_torn else _area(placed.shapes)
                else:
                    places, values = _along(group.measure, placed.shapes, grid)
                    amounts = Amounts.of_places(places, values, grid.shape)
                    counted, total = float(amounts.values.sum()), float(values.sum())
            share = near * (counted / total if total else 1.0)
            yield OnCells(amounts, 1.0 if share > 1 - ERROR else share)

    def on_units(self, polygons: Polygons, control: Control) -> Iterator[tuple[Floats, float]]:
        grid, overlay = polygons.grid, UnitOverlay(self.source, polygons, control)
        shapes = VectorShapes(Placement(self.source, grid, control), 1.0, control)
        for group in self._groups:
            with placing(self.source.name):
                if group.measure is Measure.AREA:
                    parts = self._parts(group, control)
                    shares = overlay.shares(parts, [])
                    amounts, size = shares * polygons.areas / KM2, sum(map(_size, parts))
                    share = float(shares @ overlay.sizes) / size if size else 1.0
                else:
                    placed, near = self._placed(group, shapes, control)
                    spread = (
                        lengths_in_units if group.measure is Measure.LENGTH else points_in_units
                    )
                    amounts = spread(placed.shapes.lines, polygons, control)
                    total = _along(group.measure, placed.shapes, grid)[1].sum()
                    share = near * (amounts.sum() / total if total else 1.0)
            share = 1.0 if abs(share - 1) < 10 * ERROR else share
            yield amounts, float(amounts.sum() / share) if share else 0.0

    def _placed(
        self, group: _Group, shapes: VectorShapes, control: Control
    ) -> tuple[Placed, float]:
        """What lies near the grid, and the share of the feature that this is."""
        parts = self._parts(group, control)
        pieces, size = shapes.clipped(parts), sum(map(_size, parts))
        near = sum(_size(piece, group.measure) for piece, _ in pieces) / size if size else 1.0
        return shapes.placed(pieces), min(near, 1.0)

    def _parts(self, group: _Group, control: Control) -> list[QgsGeometry]:
        """No two overlap."""
        control.check()
        geometries = group.geometries.get(group.measure, [])
        if len(geometries) == 1 and group.measure is Measure.AREA:
            return list(geometries[0].asGeometryCollection())
        union = QgsGeometry.unaryUnion(geometries)
        if geometries and union.isEmpty():
            text = 'The layer "{name}": its overlaps cannot be merged. Run "Fix geometries" on it.'
            raise ZonewrightError(text, name=self.source.name)
        parts = [
            each
            for each in union.asGeometryCollection()
            if MEASURES.get(each.type()) is group.measure
        ]
        if group.measure is Measure.COUNT and sum(map(_size, geometries)) > len(parts):
            text = 'The layer "{name}" has points of one feature in one spot. They count once.'
            control.warn(Message(text, name=self.source.name))
        return parts

    def _read(self, control: Control) -> list[_Group]:
        source, groups = self.source, dict[str, _Group]()
        empty = repaired = unnamed = 0
        for feature in source.features([self._field]):
            control.check()
            name = attribute_text(feature.attribute(self._field)) if self.has_name_field else ""
            if feature.geometry().isEmpty():
                empty += 1
            elif self.has_name_field and not name:
                unnamed += 1
            else:
                warn_of_long_way(source, feature.geometry(), control)
                group = groups.setdefault(folded(name), _Group(name))
                repaired += not _add(flattened(feature.geometry()), group, source.name)
        warn_of_faults(source.name, empty, repaired, control)
        where = (
            {"layer": source.name, "field": source.fields.at(self._field).name()}
            if self.has_name_field
            else {}
        )
        if unnamed:
            text = 'The layer "{layer}": skipped {count} feature(s) with no name in "{field}".'
            control.warn(Message(text, count=unnamed, **where))
        if len(groups) > MOST_FEATURES:
            text = 'The layer "{layer}" has {count} different names in "{field}". Is that an id?'
            raise ZonewrightError(text, count=len(groups), **where)
        if any(len(each.geometries) > 1 for each in groups.values()):
            text = (
                'The layer "{name}" mixes polygons, lines or points in one feature. Only the first '
                "of those kinds is counted."
            )
            control.warn(Message(text, name=source.name))
        return [groups[key] for key in sorted(groups, key=_in_order)] or [_Group("")]


def _add(geometry: QgsGeometry, group: _Group, layer: str) -> bool:
    """Says whether it was valid."""
    if (measure := MEASURES.get(geometry.type())) is None:
        parts = (each for each in geometry.asGeometryCollection() if not each.isEmpty())
        return all([_add(each, group, layer) for each in parts])  # noqa: C419
    is_valid = True
    if measure is Measure.AREA:
        geometry, is_valid = valid_polygon(geometry, layer)
    if not geometry.isEmpty() and (measure is not Measure.LENGTH or geometry.length()):
        group.geometries.setdefault(measure, []).append(geometry)
    return is_valid


def _in_order(name: str) -> tuple[int, str]:
    """Numbers by their size, and then words."""
    return (len(name) if name.isdigit() else 1000, name)


def _size(geometry: QgsGeometry, measure: Measure | None = None) -> float:
    """In the layer's own units."""
    measure = measure or MEASURES.get(geometry.type())
    if geometry.isEmpty():
        return 0.0
    if measure is Measure.COUNT:
        return float(geometry.constGet().nCoordinates())
    return float(geometry.area() if measure is Measure.AREA else geometry.length())


def _area(shapes: Shapes) -> float:
    return signed_area(shapes.edges) if len(shapes.edges) else 0.0


def _along(measure: Measure, shapes: Shapes, grid: Grid) -> tuple[Floats, Floats]:
    """Places on the grid, and the amount at each."""
    if measure is Measure.LENGTH:
        return line_lengths(shapes.lines, grid.ground)
    return shapes.lines[:, :2], np.ones(len(shapes.lines))
