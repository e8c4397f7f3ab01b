"""Arrays on the grid as raster files."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, gdal_array
from qgis.core import QgsRasterFileWriter

from ...core.control import Control
from ..framework.compat import gdal_quiet
from ..reading.grid import Grid
from ..reading.projection import wkt_of

# Without MINISBLACK, three or four byte bands are a colour image whose fourth masks the others.
GEOTIFF_OPTIONS = ["PHOTOMETRIC=MINISBLACK", "INTERLEAVE=BAND", "COMPRESS=DEFLATE", "ZLEVEL=3"]
GEOTIFF_OPTIONS += ["TILED=YES", "BIGTIFF=IF_SAFER"]


class Band(NamedTuple):
    name: str
    values: Callable[[], np.ndarray]  # made when it is written: a front may have hundreds of bands


def driver_for(path: Path) -> Any:
    """None if rasters cannot be written in the file's format."""
    name = QgsRasterFileWriter.driverForExtension(path.suffix)
    driver = gdal.GetDriverByName("GTiff" if name == "COG" else name) if name else None
    if driver is None or name == "VRT":
        return None
    can_write = driver.GetMetadataItem("DCAP_CREATE") or driver.GetMetadataItem("DCAP_CREATECOPY")
    return driver if can_write else None


def write_raster(
    path: Path, grid: Grid, bands: Sequence[Band], no_data: float | None, control: Control
) -> None:
    driver = driver_for(path)
    is_geotiff = driver.ShortName == "GTiff"
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(bands[0].values().dtype.type)
    gdal.ErrorReset()
    with gdal_quiet():
        size = (grid.shape[1], grid.shape[0], len(bands), kind)
        if is_geotiff:
            dataset = _made(driver.Create(str(path), *size, GEOTIFF_OPTIONS))
        else:
            dataset = _made(gdal.GetDriverByName("MEM").Create("", *size))
        dataset.SetGeoTransform(grid.affine)
        if grid.crs.isValid():
            dataset.SetProjection(wkt_of(grid.crs))
        for number, each in enumerate(bands, 1):
            dataset.GetRasterBand(number).SetDescription(each.name)
            if no_data is not None:
                dataset.GetRasterBand(number).SetNoDataValue(no_data)
        for number, each in enumerate(bands, 1):
            control.check()
            dataset.GetRasterBand(number).WriteArray(each.values())
            dataset.GetRasterBand(number).FlushCache()
        if not is_geotiff:
            _made(driver.CreateCopy(str(path), dataset))
        del dataset  # Closing it is what finishes the file.
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError(gdal.GetLastErrorMsg())


def _made(dataset: Any) -> Any:
    if dataset is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    return dataset
