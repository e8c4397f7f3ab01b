"""Rows, with or without polygons, as vector layers."""

from __future__ import annotations

import itertools
import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core.arrays import Ints
from ...core.space.shape import window_of
from ...core.space.tracing import traced
from ...core.tables import as_text
from ..framework.compat import field
from ..framework.run import Run
from ..reading.grid import Grid
from .destinations import Destination
from .sinks import open_sink

SHAPE_COLUMNS = {
    "solution": int,
    "zone": int,
    "cells": int,
    "area_km2": float,
    "perimeter": float,
    "parts": int,
    "holes": int,
    "ndc": float,
}


@dataclass(frozen=True)
class Table:
    columns: Mapping[str, type]
    rows: Sequence[Mapping[str, Any]]
    polygons: Sequence[QgsGeometry] | None = None
    crs: QgsCoordinateReferenceSystem | None = None


def polygon_of(cells: Ints, grid: Grid, check: Callable[[], object] = bool) -> QgsGeometry:
    """One valid multipolygon."""
    polygon = QgsGeometry()
    if not len(cells):
        return polygon
    mask, top, left = window_of(cells, grid.shape[1])
    rings = traced(mask, check)
    points = np.column_stack(grid.affine.apply(*(rings.points + np.array([left, top])).T)).astype(
        "<f8"
    )
    data, sizes, at = points.tobytes(), iter(rings.sizes.tolist()), 0
    wkb = [struct.pack("<BII", 1, 6, len(rings.parts))]
    for count in rings.parts.tolist():
        check()
        wkb.append(struct.pack("<BII", 1, 3, count))
        for size in itertools.islice(sizes, count):
            wkb += [struct.pack("<I", size + 1), data[at : at + 16 * size], data[at : at + 16]]
            at += 16 * size
    polygon.fromWkb(b"".join(wkb))
    return polygon


def write_table(run: Run, destination: Destination, table: Table) -> str:
    """Gives the name by which QGIS finds the layer."""
    fields = QgsFields()
    for name, kind in table.columns.items():
        is_long = kind is int and any(abs(row[name] or 0) >= 2**31 for row in table.rows)
        fields.append(field(name, kind, is_long))
    is_csv = destination.file.suffix.lower() in (".csv", ".tsv")
    kinds = QgsWkbTypes.Type
    geometry = kinds.NoGeometry if table.polygons is None else kinds.MultiPolygon
    crs = table.crs or QgsCoordinateReferenceSystem()
    sink, location = open_sink(run, destination, fields, geometry, crs)
    try:
        for number, row in enumerate(table.rows):
            feature = QgsFeature(fields)
            feature.setAttributes(
                [_value(row[name], kind, is_csv) for name, kind in table.columns.items()]
            )
            if table.polygons is not None:
                feature.setGeometry(table.polygons[number])
            if not sink.addFeature(feature):
                raise destination.failure(sink.lastError())
        if not sink.flushBuffer():
            raise destination.failure(sink.lastError())
    finally:
        del sink  # This closes the file.
    return str(location)


def _value(value: Any, kind: type, is_csv: bool) -> Any:
    if is_csv and isinstance(value, str):
        return as_text(value)
    return None if value is None else kind(value)
