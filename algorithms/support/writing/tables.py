"""Rows, with or without polygons, as vector layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsWkbTypes,
)

from ....core.arrays import Ints
from ....core.space.shape import window_of
from ....core.tables import as_text
from ..compat import field
from ..reading.grid import Grid
from ..run import Run
from .destinations import Destination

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


def polygon_of(cells: Ints, grid: Grid) -> QgsGeometry:
    """One valid multipolygon."""
    if not len(cells):
        return QgsGeometry()
    mask, top, left = window_of(cells, grid.shape[1])
    raster = gdal_array.OpenArray(mask.astype(np.uint8))
    raster.SetGeoTransform(grid.affine.starting_at(left, top))
    store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
    layer, band = store.CreateLayer("parts"), raster.GetRasterBand(1)
    gdal.Polygonize(band, band, layer, -1)
    parts = [QgsGeometry.fromWkt(part.GetGeometryRef().ExportToWkt()) for part in layer]
    polygon = QgsGeometry.collectGeometry(parts)
    if not polygon.isGeosValid():  # GDAL lets a ring touch itself where a hole meets a corner.
        polygon = polygon.makeValid()
    polygon.convertToMultiType()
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
    try:
        sink, location = run.algorithm.parameterAsSink(
            run.parameters, destination.key, run.context, fields, geometry, crs
        )
    except QgsProcessingException as error:
        raise destination.failure(error) from None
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
