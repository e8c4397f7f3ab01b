"""A grid of square cells of a given size, in a CRS that keeps lengths."""

from __future__ import annotations

import math

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from ...core.errors import ZonewrightError
from .affine import Affine
from .grid import Grid, flat_ground, keeps_lengths, metres_in
from .projection import EQUATOR
from .sources import RasterSource, Source

# From its middle. Lambert's azimuthal map stretches a length by a third there, and then ever more.
WIDEST_AZIMUTHAL = math.radians(80)


def square_cell(first: Source, around: Grid, metres: float) -> Grid:
    """One cell of that grid, near the middle of `around`, which is in the first layer's CRS.

    On a raster's own CRS, cells start from its corner, so that whole multiples of its cells fit.
    Elsewhere their sides lie at multiples of their size.
    """
    crs, corner, middle = around.crs, (0.0, 0.0), (0.0, 0.0)
    if keeps_lengths(around):
        middle = around.affine.apply(around.shape[1] / 2, around.shape[0] / 2)
        if isinstance(first, RasterSource):
            x, y = first.affine.apply(*np.meshgrid([0, first.shape[1]], [0, first.shape[0]]))
            corner = (float(x.min()), float(y.max()))
    else:
        crs = _equal_area(first, around, metres)
    unit = metres_in(crs) or 1.0
    affine = Affine(corner[0], metres / unit, 0, corner[1], 0, -metres / unit)
    affine = affine.starting_at(*map(round, affine.invert(*middle)))
    return Grid(affine, crs, flat_ground((1, 1), affine, unit), around.transforms)


def _equal_area(first: Source, around: Grid, metres: float) -> QgsCoordinateReferenceSystem:
    """Azimuthal about its middle; for most of the world, a cylinder of whole cells all round."""
    rows, columns = (each.ravel() + 0.5 for each in around.ground.samples(33))
    east, north = np.radians(around.in_degrees(columns, rows))
    places = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    places = places[np.isfinite(places[:, 0])]
    if not len(places):
        text = 'Part of the layer "{name}" lies off the Earth. Check its CRS.'
        raise ZonewrightError(text, name=first.name)
    x, y, z = middle = places.mean(axis=0)
    reference = osr.SpatialReference()
    if (places @ middle).min() > math.cos(WIDEST_AZIMUTHAL) * np.linalg.norm(middle):
        longitude = round(math.degrees(math.atan2(y, x)), 2) if math.hypot(x, y) > 0.02 else 0.0
        latitude = round(math.degrees(math.atan2(z, math.hypot(x, y))), 2)
        reference.SetProjCS(f"WGS 84 / Equal area about {latitude:g}, {longitude:g}")
        reference.SetLAEA(latitude, longitude, 0, 0)
    else:
        # True to scale near 30°, which keeps most of the world's cells nearest to square.
        cells = 2 * max(1, math.floor(math.cos(math.radians(30)) * EQUATOR / metres / 2))
        reference.SetProjCS("WGS 84 / Equal-area cylinder")
        reference.SetCEA(_parallel_of_length(min(cells * metres, EQUATOR - 1)), 0, 0, 0)
    reference.SetWellKnownGeogCS("WGS84")
    return QgsCoordinateReferenceSystem.fromWkt(reference.ExportToWkt())


def _parallel_of_length(metres: float) -> float:
    """Its latitude φ, from length = 2π·a·cos φ / √(1 − e²·sin² φ)."""
    share, squared_eccentricity = metres / (math.tau * 6_378_137), 0.00669437999014
    squared_sine = (1 - share**2) / (1 - squared_eccentricity * share**2)
    return math.degrees(math.asin(math.sqrt(squared_sine)))
