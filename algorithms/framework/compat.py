"""Every difference between QGIS 3.22 and 4."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from osgeo import gdal, osr
from qgis.core import Qgis, QgsField, QgsUnitTypes
from qgis.PyQt import QtGui, QtWidgets
from qgis.PyQt.QtCore import QMetaType, Qt, QVariant

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction  # Qt 6 moved it.
REPORTED_FAILURES = 20  # After so many points have failed, a transformation keeps quiet.
METRES = (
    Qgis.DistanceUnit.Meters
    if Qgis.QGIS_VERSION_INT >= 33000
    else QgsUnitTypes.DistanceUnit.DistanceMeters
)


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


def attribute_text(value: Any) -> str:
    """As a table shows it, and empty for no value."""
    value = attribute(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    if hasattr(value, "toString"):  # a date or a time
        return str(value.toString(Qt.DateFormat.ISODate))
    return "" if value is None else str(value).strip()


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
    """A point that fails is infinite. GDAL raises instead, if any plugin asked it to."""
    lenient = osr.ExceptionMgr(False) if hasattr(osr, "ExceptionMgr") else nullcontext()
    with gdal_quiet(), lenient:
        for _ in range(REPORTED_FAILURES):  # Before 3.7, it cannot be asked not to.
            with suppress(RuntimeError):
                return transform.TransformPoints(points)
        return transform.TransformPoints(points)
