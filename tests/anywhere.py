"""Random grids anywhere on Earth, and an independent route between them, straight through PROJ."""

from dataclasses import dataclass

import gis
import numpy as np
from osgeo import gdal, osr

DEGREES = "EPSG:4326"
# Each CRS with the extent of a grid that holds all that it is used for.
WHOLE = [
    (DEGREES, (-180, -90, 180, 90)),
    (DEGREES, (0, -90, 360, 90)),
    (DEGREES, (20, -80, 380, 85)),
    ("EPSG:6933", (-17367530.445, -7.3e6, 17367530.445, 7.3e6)),
    ("EPSG:3857", (-20037508.343, -1.9e7, 20037508.343, 1.9e7)),
    ("EPSG:3832", (-20037508.343, -1.5e7, 20037508.343, 1.5e7)),
    ("ESRI:54009", (-18.1e6, -9.1e6, 18.1e6, 9.1e6)),
    ("ESRI:54030", (-17.1e6, -8.7e6, 17.1e6, 8.7e6)),
    ("ESRI:54008", (-20.1e6, -10.1e6, 20.1e6, 10.1e6)),
    ("EPSG:8857", (-17.3e6, -8.4e6, 17.3e6, 8.4e6)),
    ("+proj=moll +lon_0=160 +datum=WGS84", (-18.1e6, -9.1e6, 18.1e6, 9.1e6)),
    ("EPSG:3031", (-4e6, -4e6, 4e6, 4e6)),
    ("EPSG:3413", (-3.8e6, -5.3e6, 3.7e6, 5.8e6)),
    ("EPSG:6931", (-9e6, -9e6, 9e6, 9e6)),
]
ON_THE_DATE_LINE = [
    (DEGREES, (170, -25, 195, -5)),
    (DEGREES, (-192, -28, -171, -9)),
    ("EPSG:3857", (19e6, -3e6, 21.5e6, -1e6)),
    ("EPSG:3832", (2.5e6, -3e6, 4.5e6, -1e6)),
    ("EPSG:32760", (3e5, 7.5e6, 1.3e6, 8.6e6)),
]


def reference(crs):
    found = osr.SpatialReference()
    found.SetFromUserInput(crs)
    found.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return found


def moved(source, target, x, y):
    transform = osr.CoordinateTransformation(reference(source), reference(target))
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    points = np.array(transform.TransformPoints(np.column_stack([x, y]).tolist()))[:, :2]
    gdal.PopErrorHandler()
    return np.where(np.isfinite(points), points, np.nan).T


@dataclass
class Map:
    crs: str
    box: tuple
    shape: tuple

    @classmethod
    def random(cls, rng, choices, sizes=(20, 45)):
        return cls(*choices[rng.integers(len(choices))], tuple(rng.integers(*sizes, 2).tolist()))

    @property
    def transform(self):
        left, bottom, right, top = self.box
        return left, (right - left) / self.shape[1], 0, top, 0, (bottom - top) / self.shape[0]

    @property
    def period(self):
        cylinders = {"EPSG:6933": 34735060.89, "EPSG:3857": 40075016.686, "EPSG:3832": 40075016.686}
        return {DEGREES: 360, **cylinders}.get(self.crs)

    def write(self, path, values):
        return gis.raster(path, values, self.transform, self.crs)

    def samples(self, count):
        """[row, column, sample]: longitudes and latitudes within each cell; NaN off the Earth."""
        left, width, _, top, _, height = self.transform
        rows, columns = ((np.arange(size * count) + 0.5) / count for size in self.shape)
        x, y = (each.ravel() for each in np.meshgrid(left + width * columns, top + height * rows))
        longitude, latitude = moved(self.crs, DEGREES, x, y)
        off = np.abs(moved(DEGREES, self.crs, longitude, latitude) - (x, y))
        if self.period:
            off[0] = np.abs((off[0] + self.period / 2) % self.period - self.period / 2)
        points = np.where(off.max(axis=0) < 1e-2 * width, (longitude, latitude), np.nan)
        points = points.reshape(2, self.shape[0], count, self.shape[1], count)
        return points.transpose(0, 1, 3, 2, 4).reshape(2, *self.shape, -1)

    def cells(self, longitude, latitude):
        """The flat number of the cell at each place, or −1."""
        left, width, _, top, _, height = self.transform
        x, y = moved(DEGREES, self.crs, longitude.ravel(), latitude.ravel())
        columns = ((x - left) % self.period if self.period else x - left) // width
        rows = (y - top) // height
        inside = (columns >= 0) & (columns < self.shape[1]) & (rows >= 0) & (rows < self.shape[0])
        return (
            np.where(inside, rows * self.shape[1] + columns, -1).astype(int).reshape(latitude.shape)
        )
