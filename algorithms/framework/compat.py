"""Every difference between QGIS 3.22 and 4."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from osgeo import gdal, osr
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtGui, QtWidgets
from qgis.PyQt.QtCore import QMetaType, QVariant

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction  # Qt 6 moved it.


def field(name: str, kind: type, is_long: bool = False) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        types, text = QMetaType.Type, QMetaType.Type.QString
    else:
        types, text = QVariant, QVariant.String
    whole = types.LongLong if is_long else types.Int
    return QgsField(name, {int: whole, float: types.Double, str: text}[kind])


def attribute(value: Any) -> Any:
    """An empty attribute is NULL under Qt 5 and None under Qt 6."""
    return None if isinstance(value, QVariant) and value.isNull() else value


@contextmanager
def gdal_quiet() -> Iterator[None]:
    """For calls whose failures are handled. `gdal.quiet_errors` came only with GDAL 3.7."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()


def gdal_opened(location: str, flags: int = gdal.OF_RASTER) -> Any:
    """None if it cannot be opened, whether or not GDAL's exceptions are on."""
    try:
        with gdal_quiet():
            return gdal.OpenEx(location, flags)
    except RuntimeError:
        return None


def transformed(transform: osr.CoordinateTransformation, points: list[list[float]]) -> Any:
    """A point that fails is infinite. Newer GDALs raise instead, if any plugin asked them to."""
    lenient = osr.ExceptionMgr(False) if hasattr(osr, "ExceptionMgr") else nullcontext()
    with gdal_quiet(), lenient:
        return transform.TransformPoints(points)
