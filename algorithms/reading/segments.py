"""A layer's marked cells or geometries, as segments in the grid's columns and rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from qgis.core import (
    QgsCurvePolygon,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsRectangle,
    QgsWkbTypes,
)

from ...core.arrays import Floats, Mask
from ...core.control import Control
from ...core.errors import Message
from ...core.memory import check_grid_size
from ...core.space.footprint import Shapes, edges_by_group, mask_edges, signed_area
from .overlay import Overlay
from .placement import Placement, Window
from .rasterising import Placed, reprojected
from .sources import VectorSource

BLOCK_CELLS = 4_000_000
MOST_MARKED = 50_000_000  # cells of a mask that are in memory at a time

Piece = tuple[QgsGeometry, float]  # with the turn of the window that it was clipped to


def raster_shapes(
    placement: Placement,
    parts: Sequence[Overlay],
    margin: float,
    control: Control,
    bands: Sequence[int] | None = None,
) -> Placed:
    """The cells that have data other than zero in any of the bands; unset, in any at all."""
    strips = [strip for part in parts for strip in part.strips(MOST_MARKED)]
    edges = [
        (each, mask_edges(marked(each, bands or each.source.data_bands, control)))
        for each in strips
    ]
    return _from_cells(placement, edges, margin, control)


def raster_groups(
    placement: Placement, parts: Sequence[Overlay], margin: float, control: Control
) -> Iterator[Placed]:
    """The same, for each group of cells that touch."""
    for part in parts:
        for edges in edges_by_group(marked(part, part.source.data_bands, control)):
            control.check()
            yield _from_cells(placement, [(part, edges)], margin, control)


def raster_extent(placement: Placement, parts: Sequence[Overlay], control: Control) -> Placed:
    """All of its cells, with data or not."""
    square = mask_edges(np.ones((1, 1), bool))
    edges = [(each, square * ([len(each.columns), len(each.rows)] * 2)) for each in parts]
    return _from_cells(placement, edges, 0.0, control)


def _from_cells(
    placement: Placement, given: Sequence[tuple[Overlay, Floats]], margin: float, control: Control
) -> Placed:
    """From edges that are counted within their overlays."""
    found = [np.zeros((0, 4))]
    for part, own in given:
        corners = own.reshape(-1, 2)
        place = part.in_layer if placement.reprojects else part.on_grid
        edges = np.column_stack(place(*corners.T)).reshape(-1, 4)
        found.append(_wound(np.round(edges) if part.alignment() else edges, 1))
    if placement.reprojects:
        return reprojected(placement, found[0], np.concatenate(found), margin, control)
    return Placed.of(Shapes.of(edges=found))


def marked(part: Overlay, bands: Sequence[int], control: Control) -> Mask:
    check_grid_size(part.source.name, len(part.rows), len(part.columns), 4)
    cells = np.zeros((len(part.rows), len(part.columns)), bool)
    step = max(1, BLOCK_CELLS // len(part.columns))
    for top in range(0, len(part.rows), step):
        control.check()
        for number in bands:
            values = part.source.read(number, part.rows[top : top + step], part.columns)
            cells[top : top + step] |= np.abs(values) > 0
    return cells


class VectorShapes:
    """Places one layer's geometries, and counts those that it had to repair."""

    def __init__(self, placement: Placement, margin: float, control: Control) -> None:
        self._placement, self._margin = placement, margin
        self._windows = placement.windows(margin)
        self._control = control
        self.repaired = 0

    def of(self, geometries: Iterable[QgsGeometry]) -> Placed:
        return self.placed([piece for each in geometries for piece in self._pieces(each)])

    def clipped(self, parts: Iterable[QgsGeometry]) -> list[Piece]:
        """What lies near the grid, of parts that are flat and valid."""
        return [
            (_clipped(part, window), window.turn)
            for part in parts
            for window in self._windows
            if _meets(window, part.boundingBox())
        ]

    def placed(self, pieces: Iterable[Piece]) -> Placed:
        paths: list[Floats] = []
        sides: list[int] = []  # 1 for the outside of an area, −1 for a hole, 0 for a line
        for piece, turn in pieces:
            for side, path in paths_of(piece):
                paths.append(path - (turn, 0))
                sides.append(side)
        if not paths:
            return Placed.of(Shapes.of())
        placement = self._placement
        if not placement.reprojects:
            paths = [np.column_stack(placement.on_grid(*path.T)) for path in paths]
        segments = [np.hstack([path[:-1], path[1:]]) for path in paths]
        lines = [each for each, side in zip(segments, sides) if not side]
        edges = [_wound(each, side) for each, side in zip(segments, sides) if side]
        if not placement.reprojects:
            return Placed.of(Shapes.of(lines, edges))
        joined = (np.concatenate([np.zeros((0, 4)), *each]) for each in (lines, edges))
        return reprojected(placement, next(joined), next(joined), self._margin, self._control)

    def _pieces(self, geometry: QgsGeometry) -> list[Piece]:
        self._control.check()
        if not any(_meets(each, geometry.boundingBox()) for each in self._windows):
            return []
        geometry = flattened(geometry)
        # Part by part, since parts that overlap are repaired into a hole.
        parts = [QgsGeometry(part.clone()) for part in geometry.constParts()]
        if not geometry.isGeosValid():
            self.repaired += 1
            parts = [_repaired(part) for part in parts]
        return self.clipped(parts)


def flattened(geometry: QgsGeometry) -> QgsGeometry:
    """With no curves, heights or measures."""
    flat = QgsGeometry(geometry.constGet().segmentize())
    flat.get().dropZValue()
    flat.get().dropMValue()
    return flat


def warn_of_long_way(source: VectorSource, geometry: QgsGeometry, control: Control) -> None:
    """A segment from 179° to −179° was probably meant to cross the date line. It does not."""
    if not source.crs.isGeographic() or geometry.boundingBox().width() <= 180:
        return
    for _, path in paths_of(flattened(geometry)):
        widths = np.abs(np.diff(path[:, 0]))
        # One that goes all round, or along a pole, bounds a belt or a cap.
        wide = (widths > 180 + 1e-6) & (widths < 360 - 1e-3) & (np.abs(path[1:, 1]) < 89.9)
        if wide.any():
            text = (
                'The layer "{name}" has a segment that is wider than 180°. It is taken as QGIS '
                "draws it, the long way round the Earth. If it should cross the date line, split "
                "it there."
            )
            control.warn(Message(text, name=source.name))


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
    if rectangle.contains(box := part.boundingBox()):
        return part
    box.grow(1 + box.width() + box.height())  # GEOS is imprecise with a vast rectangle.
    clipped = part.intersection(QgsGeometry.fromRect(rectangle.intersect(box)))
    return part if clipped.lastError() else clipped


def paths_of(geometry: QgsGeometry) -> Iterator[tuple[int, Floats]]:
    """Its lines, points and rings, each with its side as `VectorShapes.placed` counts them."""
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
            yield from paths_of(QgsGeometry(part.clone()))


def _points(line: QgsLineString) -> Floats:
    return np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2)


def _wound(edges: Floats, side: int) -> Floats:
    return edges[:, [2, 3, 0, 1]] if len(edges) and signed_area(edges) * side < 0 else edges
