"""NetCDF as marine services publish it: longitudes and latitudes by their units, and no CRS."""

from __future__ import annotations

import os
import re
from typing import Any

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

from ...core.errors import ZonewrightError
from ..framework.compat import gdal_opened

DRIVERS = ("netCDF", "HDF5", "HDF5Image")
ENDINGS = (".nc", ".nc4", ".cdf", ".netcdf")
# The spellings that the CF conventions allow.
EAST, NORTH = (re.compile(rf"degrees?_?{way[0]}({way[1:]})?", re.I) for way in ("east", "north"))


def is_netcdf(location: str) -> bool:
    return location.upper().startswith("NETCDF:") or location.lower().endswith(ENDINGS)


def implied_crs(dataset: Any) -> QgsCoordinateReferenceSystem | None:
    """WGS 84, for a file that states no CRS and whose axes are in degrees."""
    given = dataset.GetGeoTransform(can_return_null=True)
    if dataset.GetDriver().ShortName not in DRIVERS or dataset.GetProjection() or given is None:
        return None
    # A projected grid may list each cell's longitude and latitude besides its own axes.
    is_projected = any(dataset.GetMetadataItem(f"{axis}#units") in ("m", "km") for axis in "xy")
    x, y = gdal.ApplyGeoTransform(given, dataset.RasterXSize / 2, dataset.RasterYSize / 2)
    fits = abs(x) <= 360 and abs(y) <= 90
    return (
        QgsCoordinateReferenceSystem("EPSG:4326")
        if _has_degrees(dataset) and fits and not is_projected
        else None
    )


def _has_degrees(dataset: Any) -> bool:
    units = [text.strip() for key, text in dataset.GetMetadata().items() if key.endswith("#units")]
    return any(map(EAST.fullmatch, units)) and any(map(NORTH.fullmatch, units))


def check_regular(dataset: Any, name: str) -> None:
    """QGIS would draw such a file by row and column, wherever that falls."""
    is_placed = dataset.GetGeoTransform(can_return_null=True) is not None
    if not is_placed and (dataset.GetMetadata("GEOLOCATION") or _has_degrees(dataset)):
        raise ZonewrightError(
            'The cells of "{name}" are not evenly spaced. Put it on a regular grid first, for '
            "instance with Warp (reproject) and the extra parameter -geoloc.",
            name=name,
        )


def check_one_variable(location: str) -> None:
    """A file of several is no layer."""
    dataset = gdal_opened(location) if is_netcdf(location) and os.path.isfile(location) else None
    if dataset is not None and not dataset.RasterCount and (parts := dataset.GetSubDatasets()):
        raise ZonewrightError(
            'The file "{name}" holds several variables: {variables}. Add the one that you want to '
            "the project, or give it as {example}",
            name=os.path.basename(location),
            variables=[each.rsplit(":", 1)[-1] for each, _ in parts],
            example=parts[0][0],
        )
