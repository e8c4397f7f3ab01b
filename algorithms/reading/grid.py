"""The grid that the first raster sets, and where it lies on the ground."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ...core.arrays import Floats, Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.memory import check_grid_size
from ...core.space.ground import CurvedGround, FlatGround, Ground, scale_error
from ...core.space.seam import beside
from ..framework.compat import transformed
from .affine import Affine
from .projection import Projection, Transformer, geographic_of, reference_of, wkt_of
from .sources import RasterSource, Source

MAX_SCALE_ERROR = 0.05
SEAM = 0.1  # of a cell; the cell size in a file is often rounded
WGS_84 = "EPSG:4326"

Window = tuple[range, range]  # rows and columns of a grid, and beyond it


@dataclass(frozen=True)
class Grid:
    affine: Affine
    crs: QgsCoordinateReferenceSystem
    ground: Ground
    transforms: QgsCoordinateTransformContext

    @property
    def shape(self) -> tuple[int, int]:
        return self.ground.shape

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.crs)

    @property
    def period(self) -> float | None:
        """After how many columns the grid would meet itself, round the Earth."""
        period, affine = self.projection.period, self.affine
        if period is None or affine.x_by_row or affine.y_by_column:
            return None
        return period / abs(affine.x_by_column)

    @property
    def wraps(self) -> bool:
        """Whether its first and last columns adjoin."""
        return self.period is not None and abs(self.period - self.shape[1]) < SEAM

    def window(self, rows: range, columns: range) -> Grid:
        """These cells, which may reach beyond it."""
        affine = self.affine.starting_at(columns.start, rows.start)
        return replace(self, affine=affine, ground=self.ground.window(rows, columns))

    def in_degrees(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Longitudes from −180 to 180, and latitudes, in WGS 84. NaN without a CRS."""
        to_degrees = Transformer(self.crs, QgsCoordinateReferenceSystem(WGS_84), self.transforms)
        if not to_degrees.is_valid:
            return columns * math.nan, rows * math.nan
        longitudes, latitudes = to_degrees(*self.affine.apply(columns, rows))
        return beside(longitudes, 0.0, 360.0), latitudes

    def warn_of_seam(self, usable: Mask, control: Control) -> None:
        """For the jobs whose shapes cannot cross it."""
        if self.wraps and (usable[:, 0] & usable[:, -1]).any():
            text = (
                "The grid goes round the Earth, and no zone or site can cross its western and "
                "eastern edges. To look there too, use a grid that has its edges elsewhere."
            )
            control.warn(Message(text))


def grid_of(
    first: RasterSource,
    others: Sequence[Source],
    transforms: QgsCoordinateTransformContext,
    bytes_per_cell: float,
    control: Control,
    window: Window | None = None,
) -> Grid:
    """The raster's own cells, with north up and east to the right.

    The `window` holds rows and columns of that grid, and may reach beyond it.
    """
    rows, columns = first.shape
    window = window or (range(rows), range(columns))
    shape = (len(window[0]), len(window[1]))
    check_grid_size(first.name, *shape, bytes_per_cell)
    affine = north_up(first).starting_at(window[1].start, window[0].start)
    return located(first, shape, affine, others, transforms, control)


def north_up(first: RasterSource) -> Affine:
    rows, columns = first.shape
    across, down = (
        (-1 if first.affine.x_by_column < 0 else 1),
        (-1 if first.affine.y_by_row > 0 else 1),
    )
    return first.affine.starting_at(columns * (across < 0), rows * (down < 0), across, down)


def located(
    first: Source,
    shape: tuple[int, int],
    affine: Affine,
    others: Sequence[Source],
    transforms: QgsCoordinateTransformContext,
    control: Control,
) -> Grid:
    """A grid in the coordinates of the first layer."""
    if first.crs.isValid():
        ground = ground_of(first.crs, first.name, shape, affine, control)
        return Grid(affine, first.crs, ground, transforms)
    in_metres = [each.crs for each in others if each.crs.isValid() and metres_in(each.crs) == 1]
    control.warn(
        Message(
            'The layer "{name}" has no CRS. It is taken to be in metres, in the same CRS as the '
            "other layers.",
            name=first.name,
        )
    )
    crs = in_metres[0] if in_metres else first.crs
    return Grid(affine, crs, flat_ground(shape, affine), transforms)


def flat_ground(shape: tuple[int, int], affine: Affine, metres: float = 1.0) -> FlatGround:
    across = (affine.x_by_column * metres, affine.y_by_column * metres)
    return FlatGround(shape, across, (affine.x_by_row * metres, affine.y_by_row * metres))


def true_ground(
    crs: QgsCoordinateReferenceSystem, shape: tuple[int, int], affine: Affine
) -> Ground:
    """On the ellipsoid, wherever the CRS has one."""
    reference = reference_of(wkt_of(crs)) if crs.isValid() else None
    if reference is None or not (reference.IsGeographic() or reference.IsProjected()):
        return flat_ground(shape, affine, metres_in(crs) or 1.0)
    return _curved(reference, shape, affine)


def keeps_lengths(grid: Grid) -> bool:
    """Whether those in its CRS are those on the ground, within the error that is allowed."""
    if (metres := metres_in(grid.crs)) is None:
        return False
    flat = flat_ground(grid.shape, grid.affine, metres)
    return scale_error(flat, true_ground(grid.crs, grid.shape, grid.affine)) <= MAX_SCALE_ERROR


def ground_of(
    crs: QgsCoordinateReferenceSystem,
    name: str,
    shape: tuple[int, int],
    affine: Affine,
    control: Control,
) -> Ground:
    """Flat, where the CRS of the layer of that name keeps lengths."""
    reference = reference_of(wkt_of(crs))
    flat = flat_ground(shape, affine, reference.GetLinearUnits())
    if not (reference.IsGeographic() or reference.IsProjected()):
        return flat
    curved = _curved(reference, shape, affine)
    if reference.IsGeographic():
        middle = np.array(shape)[:, None] / 2
        if not np.isfinite(curved.positions(*middle)).all():
            raise ZonewrightError(
                'The CRS of "{name}" is in degrees, but its coordinates are not. Set its true CRS.',
                name=name,
            )
    elif not _is_web_mercator(crs) and scale_error(flat, curved) <= MAX_SCALE_ERROR:
        return flat
    control.note(
        Message(
            'Lengths in the CRS of "{name}" are not lengths on the ground, so distances and areas '
            "are measured on the ellipsoid.",
            name=name,
        )
    )
    return curved


def _curved(reference: osr.SpatialReference, shape: tuple[int, int], affine: Affine) -> Ground:
    geographic = geographic_of(reference)
    degrees = math.degrees(geographic.GetAngularUnits())
    unproject = osr.CoordinateTransformation(reference, geographic)

    def locate(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        x, y = affine.apply(columns, rows)
        if reference.IsProjected() and len(x):
            x, y = np.array(transformed(unproject, np.column_stack([x, y]).tolist())).T[:2]
        return x * degrees, y * degrees

    return CurvedGround(shape, locate, reference.GetSemiMajor(), reference.GetSemiMinor())


def metres_in(crs: QgsCoordinateReferenceSystem) -> float | None:
    """The length of its unit; None for degrees."""
    if not crs.isValid():
        return 1.0
    return None if crs.isGeographic() else reference_of(wkt_of(crs)).GetLinearUnits()


def _is_web_mercator(crs: QgsCoordinateReferenceSystem) -> bool:
    terms = set(crs.toProj().split())
    return "+proj=webmerc" in terms or (
        "+proj=merc" in terms and bool(terms & {"+b=6378137", "+R=6378137"})
    )
