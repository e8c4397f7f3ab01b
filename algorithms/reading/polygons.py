"""A layer of polygons, repaired and as outlines, with where it lies on the ground."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsGeometry, QgsSpatialIndex, QgsWkbTypes

from ...core.arrays import Floats, Ints
from ...core.control import Control
from ...core.errors import ZonewrightError
from ...core.space.borders import default_tolerance, graph_of
from ...core.space.outlines import Outlines
from ...core.space.seam import graph_round_the_earth, shifts_to_gather
from ...core.space.units import UnitGraph
from ..framework.compat import attribute
from .affine import Affine
from .grid import Grid, located
from .masks import warn_of_faults
from .projection import Projection
from .segments import flattened, warn_of_long_way
from .sources import Source, VectorSource

PIXELS = 900  # along the longer side of the grid that lies over the layer

Ring = tuple[int, bool, Floats]  # its polygon, whether it is a hole, and its points


@dataclass(frozen=True)
class Polygons:
    source: VectorSource
    feature_ids: list[int]
    values: list[list[Any]]  # of each field that was asked for
    geometries: list[QgsGeometry]
    outlines: (
        Outlines  # in the layer's coordinates, and on one side of the date line if they can be
    )
    grid: Grid

    @cached_property
    def on_grid(self) -> Outlines:
        return self.outlines.moved(
            np.column_stack(self.grid.affine.invert(*self.outlines.points.T))
        )

    @cached_property
    def areas(self) -> Floats:
        """In square metres."""
        columns, rows = self.on_grid.middles.T
        return self.on_grid.areas * self.grid.ground.cell_areas(rows - 0.5, columns - 0.5)

    @cached_property
    def index(self) -> QgsSpatialIndex:
        return index_of(self.geometries)

    def graph(self, tolerance: float | None, control: Control) -> UnitGraph:
        """Borders are in metres, as is the tolerance."""
        outlines, ground = self.on_grid, self.grid.ground
        places = ground.positions(*outlines.points.T[::-1])
        metres = np.linalg.norm(places[outlines.starts + 1] - places[outlines.starts], axis=1)
        if not np.isfinite(metres).all():
            text = 'Part of the layer "{name}" lies off the Earth. Check its CRS.'
            raise ZonewrightError(text, name=self.source.name)
        usual = default_tolerance(outlines)
        cells = usual if tolerance is None else min(tolerance / min(ground.cell_size), 25 * usual)
        period = self.grid.period
        if period is not None and np.ptp(outlines.points[:, 0]) >= period - cells - 1e-6:
            return graph_round_the_earth(outlines, metres, cells, period, control)
        return graph_of(outlines, metres, cells, control)

    def layout(self) -> Ints:
        """For each cell of the grid, the polygon that covers most of it, or −1."""
        cover = self.on_grid.cover(self.grid.shape).tocoo()
        order, layout = np.argsort(cover.data, kind="stable"), np.full(self.grid.shape, -1)
        layout.flat[cover.col[order]] = cover.row[order]
        return layout


def index_of(geometries: Sequence[QgsGeometry]) -> QgsSpatialIndex:
    index = QgsSpatialIndex()
    for place, geometry in enumerate(geometries):
        if not geometry.isEmpty():
            index.addFeature(place, geometry.boundingBox())
    return index


def read_polygons(
    source: VectorSource,
    fields: Sequence[int],
    others: Sequence[Source],
    transforms: QgsCoordinateTransformContext,
    control: Control,
) -> Polygons:
    ids: list[int] = []
    geometries, rows = [], []
    rings: list[Ring] = []
    empty = repaired = 0
    for feature in source.features(fields):
        control.check()
        geometry, was_valid = valid_polygon(feature.geometry(), source.name)
        if geometry.isEmpty():
            empty += 1
            continue
        repaired += not was_valid
        warn_of_long_way(source, geometry, control)
        rings += [(len(ids), *ring) for ring in _rings(bytes(geometry.asWkb()))]
        ids.append(feature.id())
        geometries.append(geometry)
        rows.append([attribute(feature.attribute(each)) for each in fields])
    warn_of_faults(source.name, empty, repaired, control)
    if not ids:
        raise ZonewrightError('The layer "{name}" has no polygons.', name=source.name)
    outlines = Outlines.of(len(ids), _gathered(rings, Projection(source.crs).period))
    low, high = outlines.points.min(axis=0), outlines.points.max(axis=0)
    size = float((high - low).max()) / PIXELS
    columns, lines = (math.ceil(each / size) for each in high - low)
    affine = Affine(low[0], size, 0, high[1], 0, -size)
    grid = located(source, (max(lines, 1), max(columns, 1)), affine, others, transforms, control)
    return Polygons(source, ids, [list(each) for each in zip(*rows)], geometries, outlines, grid)


def _gathered(rings: list[Ring], period: float | None) -> list[Ring]:
    if period is None or np.ptp([points[0, 0] for _, _, points in rings]) < period / 2:
        return rings
    west, east = np.array([(points[:, 0].min(), points[:, 0].max()) for _, _, points in rings]).T
    shifts = shifts_to_gather(west, east, period)
    return [
        (unit, hole, points + np.array([x, 0])) for (unit, hole, points), x in zip(rings, shifts)
    ]


def valid_polygon(geometry: QgsGeometry, layer: str) -> tuple[QgsGeometry, bool]:
    """A flat multipolygon, which may be empty, and whether it was valid."""
    kinds = QgsWkbTypes.GeometryType
    if geometry.isEmpty():
        return geometry, True
    if geometry.type() in (kinds.PointGeometry, kinds.LineGeometry):
        raise ZonewrightError('The layer "{name}" holds points or lines, not polygons.', name=layer)
    if geometry.wkbType() not in (QgsWkbTypes.Type.Polygon, QgsWkbTypes.Type.MultiPolygon):
        geometry = flattened(geometry)
    if not (is_valid := geometry.isGeosValid()):
        # Part by part, since parts that overlap are repaired into a hole.
        parts = [QgsGeometry(part.clone()).makeValid() for part in geometry.constParts()]
        geometry = QgsGeometry.unaryUnion(parts)
    if geometry.type() != kinds.PolygonGeometry:
        geometry.convertGeometryCollectionToSubclass(kinds.PolygonGeometry)
    if geometry.type() != kinds.PolygonGeometry:
        return QgsGeometry(), False
    geometry.convertToMultiType()
    return geometry, is_valid


def field_of(source: VectorSource, name: str) -> int:
    if (index := source.fields.lookupField(name)) < 0:
        text = 'The layer "{layer}" has no field "{name}". Its fields are: {fields}.'
        raise ZonewrightError(text, layer=source.name, name=name, fields=source.fields.names())
    return int(index)


def _rings(wkb: bytes) -> Iterator[tuple[bool, Floats]]:
    """Of a multipolygon: whether each ring is a hole, and its points."""
    at = 9
    for _ in range(struct.unpack_from("=I", wkb, 5)[0]):
        count, at = struct.unpack_from("=I", wkb, at + 5)[0], at + 9
        for ring in range(count):
            points = struct.unpack_from("=I", wkb, at)[0]
            if points:
                yield ring > 0, np.frombuffer(wkb, float, 2 * points, at + 4).reshape(-1, 2)
            at += 4 + 16 * points
