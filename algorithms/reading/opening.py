"""From the value of a parameter to its layer, and the name by which the user knows that."""

from __future__ import annotations

import os
import re

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..framework.compat import attribute, gdal_quiet
from .netcdf import check_one_variable, is_netcdf

SUBDATASET = re.compile(r'\w+:"(.+)":/*(.+)')  # as GDAL names a variable of a file


def raster_from_file(value: object, context: QgsProcessingContext) -> QgsRasterLayer | None:
    """For a path that can only be a raster. Unlike a layer that QGIS loads for the run, it does
    not keep its file open until the end, and a run may have hundreds.
    """
    if not isinstance(value, str) or QgsProcessingUtils.mapLayerFromString(value, context, False):
        return None
    check_one_variable(value)
    with gdal_quiet():
        is_raster = (
            is_netcdf(value)
            or SUBDATASET.fullmatch(value)
            or (os.path.isfile(value) and gdal.IdentifyDriverEx(value, gdal.OF_VECTOR) is None)
        )
    return _raster(value, os.path.basename(value).split(".")[0]) if is_raster else None


def as_meant(layer: QgsMapLayer) -> QgsMapLayer:
    """QGIS opens a NetCDF grid with a time axis as a mesh, or as a table of its times."""
    if isinstance(layer, QgsRasterLayer):
        return layer
    path = str(_parts(layer).get("path") or layer.source())
    if not is_netcdf(path) or (isinstance(layer, QgsVectorLayer) and layer.isSpatial()):
        return layer
    check_one_variable(path)
    return _raster(path, layer.name()) or layer


def own_name(layer: QgsMapLayer, value: object, context: QgsProcessingContext) -> str:
    """QGIS names a layer that it loads for a run by its file, and only up to the first dot."""
    project, parts = context.project(), _parts(layer)
    in_project = project is not None and project.mapLayer(layer.id()) is not None
    file = os.path.basename(str(parts.get("path") or ""))
    if in_project or not isinstance(value, str) or layer.name() != file.split(".")[0]:
        return str(layer.name())
    if variable := SUBDATASET.fullmatch(value):
        return variable[2]
    return str(attribute(parts.get("layerName")) or re.sub(r"\.[^.]*(\.gz)?$", "", file) or file)


def _parts(layer: QgsMapLayer) -> dict[str, object]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


def _raster(location: str, name: str) -> QgsRasterLayer | None:
    options = QgsRasterLayer.LayerOptions(False)  # With no style, as QGIS loads it for a run.
    options.skipCrsValidation = True
    layer = QgsRasterLayer(location, name, "gdal", options)
    return layer if layer.isValid() and layer.bandCount() else None
