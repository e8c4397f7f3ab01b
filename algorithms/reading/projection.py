"""What a CRS covers of the Earth, and points moved from one CRS to another."""

from __future__ import annotations

import math
import struct
from functools import cached_property, lru_cache

import numpy as np
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
)

from ...core.arrays import Floats, Mask
from ...core.space.seam import beside
from ..framework.compat import transformed

EQUATOR = 40_075_017.0  # metres
ROUND_TRIP = 1e-4  # of the equator; some inverse formulas are good to only a few kilometres


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL))


def reference_of(wkt: str) -> osr.SpatialReference:
    reference = osr.SpatialReference(wkt)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def geographic_of(reference: osr.SpatialReference) -> osr.SpatialReference:
    geographic = reference.CloneGeogCS()
    geographic.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return geographic


class Projection:
    def __init__(self, crs: QgsCoordinateReferenceSystem) -> None:
        self._crs, self._wkt = crs, wkt_of(crs) if crs.isValid() else ""

    @property
    def equator(self) -> float:
        """Its length, in the units of the CRS."""
        return _lengths(self._wkt)[0]

    @property
    def period(self) -> float | None:
        """How far east the map repeats: 360 for degrees, and its width for a cylindrical one."""
        return _lengths(self._wkt)[1]

    def on_earth(self, x: Floats, y: Floats) -> Mask:
        """Beyond a map's rim, PROJ often gives some other place, so each point must come back."""
        if self._crs.isGeographic():
            return np.abs(y) <= self.equator / 4 * (1 + 1e-9)
        if self._round_trip is None:
            return np.isfinite(x + y)
        there, back = self._round_trip
        new_x, new_y = back(*there(x, y))
        new_x = new_x if self.period is None else beside(new_x, x, self.period)
        return np.hypot(new_x - x, new_y - y) <= ROUND_TRIP * self.equator

    @cached_property
    def _round_trip(self) -> tuple[Transformer, Transformer] | None:
        if not self._wkt or not (reference := reference_of(self._wkt)).IsProjected():
            return None
        # By its code, since QGIS takes seconds to search for a datum that has none. Any will do.
        own = geographic_of(reference)
        code = f"{own.GetAuthorityName(None)}:{own.GetAuthorityCode(None)}"
        degrees = QgsCoordinateReferenceSystem(code)
        degrees = degrees if degrees.isValid() else QgsCoordinateReferenceSystem("EPSG:4326")
        context = QgsCoordinateTransformContext()
        there, back = (
            Transformer(self._crs, degrees, context),
            Transformer(degrees, self._crs, context),
        )
        return (there, back) if there.is_valid and back.is_valid else None


@lru_cache(maxsize=64)
def _lengths(wkt: str) -> tuple[float, float | None]:
    """The equator and the period."""
    if not wkt:
        return EQUATOR, None
    reference = reference_of(wkt)
    if reference.IsGeographic():
        turn = round(math.tau / reference.GetAngularUnits(), 6)
        return turn, turn
    equator = EQUATOR / reference.GetLinearUnits()
    if not reference.IsProjected():
        return equator, None
    geographic = geographic_of(reference)
    degree = math.radians(1) / geographic.GetAngularUnits()
    places = [[x * degree, y * degree] for y in (10, 50) for x in range(-173, 180, 30)]
    try:
        points = np.array(transformed(osr.CoordinateTransformation(geographic, reference), places))
    except (RuntimeError, TypeError):  # PROJ does not know the projection.
        return equator, None
    if not np.isfinite(points).all():
        return equator, None
    x, y = points[:, :2].T.reshape(2, 2, -1)
    is_cylindrical = max(np.ptp(x, axis=0).max(), np.ptp(y, axis=1).max()) < 1e-9 * equator
    return equator, float(12 * np.median(np.abs(np.diff(x[0])))) if is_cylindrical else None


class Transformer:
    """As QGIS would move them, with the project's datum shifts. A point that fails is NaN."""

    def __init__(
        self,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self.transform = QgsCoordinateTransform(source, target, context)
        self.is_valid = bool(self.transform.isValid())
        self._good: Floats = np.zeros((0, 2))  # a point that is known to work

    def __call__(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        points = np.column_stack([x, y]).astype(float)
        moved, usable = np.full(points.shape, math.nan), np.isfinite(points).all(axis=1)
        try:
            moved[usable] = self._as_a_line(points[usable])
        except QgsCsException:  # QGIS does not say which points failed, and GDAL does.
            usable[usable] = self._usable(points[usable])
            moved[usable] = self._by_halves(points[usable])
        valid = np.isfinite(moved).all(axis=1)
        moved[~valid] = math.nan
        self._good = self._good if len(self._good) else points[valid][:1]
        return moved[:, 0], moved[:, 1]

    def _as_a_line(self, points: Floats) -> Floats:
        """One call for them all. QGIS 3.22 raises only if the last point fails."""
        if not len(points):
            return points
        given, line = np.concatenate([points, self._good]).astype("<f8"), QgsGeometry()
        line.fromWkb(struct.pack("<BII", 1, 2, len(given)) + given.tobytes())
        line.transform(self.transform)
        return np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2)[: len(points)]

    def _usable(self, points: Floats) -> Mask:
        ends = (self.transform.sourceCrs(), self.transform.destinationCrs())
        transform = osr.CoordinateTransformation(*(reference_of(wkt_of(each)) for each in ends))
        return np.isfinite(np.array(transformed(transform, points.tolist()))[:, :2]).all(axis=1)

    def _by_halves(self, points: Floats) -> Floats:
        try:
            return self._as_a_line(points)
        except QgsCsException:
            if len(points) == 1:
                return points * math.nan
            return np.concatenate([self._by_halves(half) for half in np.array_split(points, 2)])
