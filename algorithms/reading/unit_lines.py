"""Lines and points over polygon units. What lies on a border counts for the first unit alone."""

from __future__ import annotations

import struct
from collections.abc import Iterator

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ...core.arrays import Floats
from ...core.control import Control
from .polygons import Polygons
from .segments import paths_of

SEGMENTS_AT_ONCE = 16  # They usually follow each other, and so lie in few units.


def points_in_units(points: Floats, polygons: Polygons, control: Control) -> Floats:
    """From columns and rows of the units' grid."""
    counts = np.zeros(len(polygons.geometries))
    for x, y in zip(*polygons.grid.affine.apply(*points.T[:2])):
        control.check()
        for unit, point, _ in _near(QgsGeometry.fromPointXY(QgsPointXY(x, y)), polygons):
            if polygons.geometries[unit].intersects(point):
                counts[unit] += 1
                break
    return counts


def lengths_in_units(segments: Floats, polygons: Polygons, control: Control) -> Floats:
    """In km, from segments in columns and rows of the units' grid."""
    affine, owners, pieces = polygons.grid.affine, list[int](), [np.zeros((0, 4))]
    ends = np.column_stack(affine.apply(*segments.reshape(-1, 2).T)).reshape(-1, 4)
    ends = ends[(ends[:, :2] != ends[:, 2:]).any(axis=1)]
    for start in range(0, len(ends), SEGMENTS_AT_ONCE):
        control.check()
        lines, taken = _lines(ends[start : start + SEGMENTS_AT_ONCE]), list[QgsGeometry]()
        for unit, moved, shift in _near(lines, polygons):
            inside = moved.intersection(polygons.geometries[unit])
            if inside.isEmpty() or not inside.length():
                continue
            inside.translate(-shift, 0)
            box = inside.boundingBox()
            for other in (each for each in taken if each.boundingBox().intersects(box)):
                inside = inside if inside.isEmpty() else inside.difference(other)
            if inside.isEmpty():
                continue
            taken.append(inside)
            for _, path in paths_of(inside):
                points = np.column_stack(affine.invert(*path.T))
                pieces.append(np.hstack([points[:-1], points[1:]]))
                owners += [unit] * len(pieces[-1])
    metres = polygons.grid.ground.lengths(np.concatenate(pieces))
    return np.bincount(np.array(owners, np.intp), metres, len(polygons.geometries)) / 1000


def _near(geometry: QgsGeometry, polygons: Polygons) -> Iterator[tuple[int, QgsGeometry, float]]:
    """The units whose box it meets, each with it moved to their side of the date line."""
    period = polygons.grid.projection.period
    for shift in (0.0,) if period is None else (0.0, -period, period):
        moved = QgsGeometry(geometry)
        moved.translate(shift, 0)
        for unit in sorted(polygons.index.intersects(moved.boundingBox())):
            yield unit, moved, shift


def _lines(segments: Floats) -> QgsGeometry:
    lines, head = QgsGeometry(), struct.pack("<BII", 1, 2, 2)
    parts = (head + each.astype("<f8").tobytes() for each in segments)
    lines.fromWkb(struct.pack("<BII", 1, 5, len(segments)) + b"".join(parts))
    return lines
