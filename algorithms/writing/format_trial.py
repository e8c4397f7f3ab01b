"""Writes a tiny stand-in for an output, to learn whether its format can hold the real one."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...core.control import Control
from ...core.errors import Message
from ..framework.compat import field, gdal_opened, gdal_quiet
from ..framework.run import Run
from ..reading.affine import Affine
from ..reading.grid import Grid, flat_ground
from .destinations import Destination
from .rasters import Band, write_raster

KNOWN_TO_WORK = (".tif", ".tiff", ".gpkg", ".shp", ".csv", ".geojson")
CRS, CORNER = "EPSG:32631", (500_000, 5_000_000)  # With a CRS, a format writes its .prj too.
MOST_BANDS = 5  # A picture has at most four.


def try_format(run: Run, definition: Any, destination: Destination, path: Path) -> None:
    ending = path.suffix.lower()
    if definition.type() == "rasterDestination" and ending not in KNOWN_TO_WORK[:2]:
        count = run.bands.get(destination.key, 1)
        is_float = bool(definition.metadata().get("floats"))
        if not _raster_fits(run, path, min(count, MOST_BANDS), is_float):
            text = "that format cannot hold these values exactly, in {count} band(s); use .tif."
            raise destination.failure(Message(text, count=count))
    elif definition.type() == "sink" and ending not in KNOWN_TO_WORK[2:]:
        has_polygons = definition.dataType() == QgsProcessing.SourceType.TypeVectorPolygon
        if not _table_fits(run, path, has_polygons):
            raise destination.failure(Message("that format cannot hold this layer; use .gpkg."))
    elif destination.key == "MODEL" and ending not in (".lp", ".mps"):
        raise destination.failure(Message("the file must end in .lp or .mps."))


def _raster_fits(run: Run, path: Path, count: int, is_float: bool) -> bool:
    values = np.arange(16).reshape(4, 4) * 7 % 3
    values = (values + 0.25).astype(np.float32) if is_float else values.astype(np.uint8)
    affine = Affine(CORNER[0], 100, 0, CORNER[1], 0, -100)
    crs, transforms = QgsCoordinateReferenceSystem(CRS), run.context.transformContext()
    grid = Grid(affine, crs, flat_ground((4, 4), affine), transforms)
    bands = [Band(str(number), partial(np.roll, values, number)) for number in range(count)]
    try:
        write_raster(path, grid, bands, None, Control())
        with gdal_quiet():
            written = None if (dataset := gdal_opened(str(path))) is None else dataset.ReadAsArray()
    except RuntimeError:
        return False
    if written is None:  # Some formats can be written and not read.
        return True
    written = written.reshape(-1, *written.shape[-2:])
    return all(
        len(written) > number
        and np.array_equal(np.sort(written[number], None), np.sort(values, None))
        for number in range(count)
    )


def _table_fits(run: Run, path: Path, has_polygons: bool) -> bool:
    fields, options = QgsFields(), QgsVectorFileWriter.SaveVectorOptions()
    for name, kind in (("solution", int), ("objective", float), ("status", str)):
        fields.append(field(name, kind))
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    feature, (x, y) = QgsFeature(fields), CORNER
    feature.setAttributes([1, 0.5, "optimal"])
    if has_polygons:
        ring = f"{x} {y}, {x + 100} {y}, {x} {y + 100}, {x} {y}"
        feature.setGeometry(QgsGeometry.fromWkt(f"MULTIPOLYGON((({ring})))"))
    geometry = QgsWkbTypes.Type.MultiPolygon if has_polygons else QgsWkbTypes.Type.NoGeometry
    crs, transforms = QgsCoordinateReferenceSystem(CRS), run.context.transformContext()
    with gdal_quiet():
        writer = QgsVectorFileWriter.create(str(path), fields, geometry, crs, transforms, options)
        fits = writer.hasError() == QgsVectorFileWriter.WriterError.NoError and writer.addFeature(
            feature
        )
        del writer  # This closes the file.
    return bool(fits)
