"""A layer's marked cells or geometries, as segments in the grid's columns and rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np
from qgis.core import (
    QgsCurvePolygon,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsRectangle,
    QgsWkbTypes,
)

from ....core.arrays import Floats
from ....core.control import Control
from ....core.memory import check_grid_size
from ....core.space.footprint import Misplaced, Shapes, mask_edges, signed_area
from .overlay import Overlay
from .placement import Placement, Window

BLOCK_CELLS = 4_000_000
STRAIGHT_CELLS = 5  # A reprojected line bends; within this many cells it is taken as straight.


def raster_shapes(part: Overlay, control: Control, band: int | None = None) -> Shapes:
    """The cells that have data other than zero, in one band or in any."""
    check_grid_size(part.source.name, len(part.rows), len(part.columns), 4)
    marked = np.zeros((len(part.rows), len(part.columns)), bool)
    step = max(1, BLOCK_CELLS // len(part.columns))
    for top in range(0, len(part.rows), step):
        control.check()
        for number in part.source.data_bands if band is None else [band]:
            values = part.source.read(number, part.rows[top : top + step], part.columns)
            marked[top : top + step] |= np.abs(values) > 0
    edges = mask_edges(marked)
    if part.placement.reprojects and len(edges):
        ends = _placed(part.on_grid(*edges[:1].reshape(2, 2).T))
        pieces = math.ceil(np.hypot(*np.diff(ends, axis=0)[0]) / STRAIGHT_CELLS)
        points = np.linspace(edges[:, :2], edges[:, 2:], pieces + 1)
        edges = np.concatenate([points[:-1], points[1:]], axis=2).reshape(-1, 4)
    edges = _placed(part.on_grid(*edges.reshape(-1, 2).T)).reshape(-1, 4)
    return Shapes.of(edges=[_wound(np.round(edges) if part.alignment() else edges, 1)])


class VectorShapes:
    """Places one layer's geometries, and counts those that it had to repair."""

    def __init__(self, placement: Placement, margin: float, control: Control) -> None:
        self._placement = placement
        self._windows = placement.windows(margin)
        self._spacing = STRAIGHT_CELLS * placement.cell_size()
        self._control = control
        self.repaired = 0

    def of(self, geometries: Iterable[QgsGeometry]) -> Shapes:
        paths: list[Floats] = []
        sides: list[int] = []  # 1 for the outside of an area, −1 for a hole, 0 for a line
        for geometry in geometries:
            for piece, turn in self._pieces(geometry):
                for side, path in _paths(piece):
                    paths.append(path - (turn, 0))
                    sides.append(side)
        if not paths:
            return Shapes.of()
        points = _placed(self._placement.on_grid(*np.concatenate(paths).T))
        placed = np.split(points, np.cumsum([len(path) for path in paths])[:-1])
        segments = [np.hstack([path[:-1], path[1:]]) for path in placed]
        return Shapes.of(
            [each for each, side in zip(segments, sides) if not side],
            [_wound(each, side) for each, side in zip(segments, sides) if side],
        )

    def _pieces(self, geometry: QgsGeometry) -> Iterator[tuple[QgsGeometry, float]]:
        self._control.check()
        box = geometry.boundingBox()
        windows = [each for each in self._windows if _meets(each, box)]
        if not windows:
            return
        geometry = QgsGeometry(geometry.constGet().segmentize())
        geometry.get().dropZValue()
        geometry.get().dropMValue()
        # Part by part, since parts that overlap are repaired into a hole.
        parts = [QgsGeometry(part.clone()) for part in geometry.constParts()]
        if not geometry.isGeosValid():
            self.repaired += 1
            parts = [_repaired(part) for part in parts]
        for part in parts:
            for window in windows:
                piece = _clipped(part, window)
                if self._placement.reprojects and self._spacing > 0 and piece.length() > 0:
                    spacing = max(self._spacing, piece.length() / 1e6)
                    piece = piece.densifyByDistance(spacing)
                yield piece, window.turn


def _repaired(part: QgsGeometry) -> QgsGeometry:
    repaired = part if part.isGeosValid() else part.makeValid()
    return part if repaired.isEmpty() else repaired


def _meets(window: Window, box: QgsRectangle) -> bool:
    return bool(
        window.left <= box.xMaximum()
        and box.xMinimum() <= window.right
        and window.bottom <= box.yMaximum()
        and box.yMinimum() <= window.top
    )


def _clipped(part: QgsGeometry, window: Window) -> QgsGeometry:
    rectangle = QgsRectangle(window.left, window.bottom, window.right, window.top)
    if math.isinf(window.left) or rectangle.contains(part.boundingBox()):
        return part
    clipped = part.intersection(QgsGeometry.fromRect(rectangle))
    return part if clipped.lastError() else clipped


def _paths(geometry: QgsGeometry) -> Iterator[tuple[int, Floats]]:
    for part in geometry.constParts():
        if part.isEmpty():
            continue
        if isinstance(part, QgsPoint):
            yield 0, np.array([[part.x(), part.y()]] * 2)
        elif isinstance(part, QgsCurvePolygon):
            holes = [part.interiorRing(each) for each in range(part.numInteriorRings())]
            for side, ring in [(1, part.exteriorRing()), *((-1, hole) for hole in holes)]:
                points = _points(ring)
                yield side, np.vstack([points, points[:1]])
        elif part.wkbType() == QgsWkbTypes.Type.LineString:
            points = _points(part)
            yield 0, np.vstack([points, points[-1:]])
        else:
            yield from _paths(QgsGeometry(part.clone()))


def _points(line: QgsLineString) -> Floats:
    return np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2)


def _placed(columns_and_rows: tuple[Floats, Floats]) -> Floats:
    points = np.column_stack(columns_and_rows)
    if np.isnan(points).any():
        raise Misplaced("part of it lies where the grid's CRS ends; check its CRS, or clip it")
    return points


def _wound(edges: Floats, side: int) -> Floats:
    return edges[:, [2, 3, 0, 1]] if len(edges) and signed_area(edges) * side < 0 else edges
