"""The rows and columns of a grid, and beyond it, over which layers reach."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.control import Control
from ...core.errors import ZonewrightError
from ...core.space.seam import beside, shifts_to_gather
from .grid import SEAM, Grid, Window
from .masks import geometries_of
from .overlay import ALIGNMENT
from .placement import SAMPLES, Placement
from .projection import Projection
from .segments import BLOCK_CELLS
from .sources import RasterSource, Source, VectorSource

LATTICE = 8 * SAMPLES  # points a side


class Extent:
    """Points all over a layer, in its own coordinates. Unlike a box, they can be reprojected."""

    def __init__(self, source: Source, control: Control, as_mask: bool = False) -> None:
        """Of a raster that is read `as_mask`, only the marked cells count."""
        self.source = source
        if isinstance(source, VectorSource):
            self.x, self.y = _over_parts(source, control)
            return
        spans = _marked_spans(source, control) if as_mask else [(0, n) for n in source.shape]
        down, across = [np.linspace(a, b, LATTICE) for a, b in spans] or [np.zeros(0)] * 2
        self.x, self.y = source.affine.apply(*(e.ravel() for e in np.meshgrid(across, down)))

    def on(self, grid: Grid) -> Floats:
        """Rows of (row, column); NaN where the grid's CRS ends."""
        placement, x, y = Placement(self.source, grid, Control()), self.x, self.y
        if placement.reprojects:
            on_earth = placement.projection.on_earth(x, y)
            x, y = (x[on_earth], y[on_earth]) if on_earth.any() else (x * math.nan, y)
        columns, rows = placement.on_grid(x, y)
        if grid.period is not None and len(x):
            if placement.reprojects and np.isfinite(columns).all():
                columns = columns + shifts_to_gather(columns, columns, grid.period)
            middle = columns.mean()
            columns = columns + beside(middle, grid.shape[1] / 2, grid.period) - middle
        return np.column_stack([rows, columns])


def window_over(grid: Grid, extents: Sequence[Extent], strict: bool = True) -> Window | None:
    """None if they are all empty. Unless it is `strict`, also if one leaves the grid's CRS."""
    low, high = np.full(2, math.inf), np.full(2, -math.inf)
    for extent in extents:
        points = extent.on(grid)
        if np.isnan(points).any() and not strict:
            return None
        if np.isnan(points).any():
            raise ZonewrightError(
                'The layer "{name}" reaches beyond where the grid\'s CRS ends. Clip it, or give a '
                "cost raster to set the grid.",
                name=extent.source.name,
            )
        # The corners of a raster are often rounded. A point may lie anywhere.
        slack = ALIGNMENT if isinstance(extent.source, RasterSource) else 1e-9
        low = np.minimum(low, points.min(axis=0, initial=math.inf) + slack)
        high = np.maximum(high, points.max(axis=0, initial=-math.inf) - slack)
    if np.isinf(low).any():
        return None
    rows, columns = (
        range(math.floor(a), max(math.ceil(b), math.floor(a) + 1)) for a, b in zip(low, high)
    )
    if grid.period is not None and columns.stop - columns.start > grid.period:
        count = max(math.ceil(grid.period - SEAM), grid.shape[1])  # Once round the Earth is enough.
        start = max(columns.start, grid.shape[1] - count)
        columns = range(start, start + count)
    return rows, columns


def _over_parts(source: VectorSource, control: Control) -> tuple[Floats, Floats]:
    """The points of the lattice round each part's box."""
    found = (part.boundingBox() for e in geometries_of(source, control) for part in e.constParts())
    boxes = np.reshape(
        [(e.xMinimum(), e.yMinimum(), e.xMaximum(), e.yMaximum()) for e in found], (-1, 4)
    )
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    if not len(boxes):
        return np.zeros(0), np.zeros(0)
    if (period := Projection(source.crs).period) is not None:
        boxes[:, ::2] += shifts_to_gather(boxes[:, 0], boxes[:, 2], period)[:, None]
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    steps = (boxes - np.tile(low, 2)) / np.tile(np.maximum(high - low, 1e-300), 2) * (LATTICE - 1)
    spans = np.unique(np.hstack([np.floor(steps[:, :2]), np.ceil(steps[:, 2:]) + 1]), axis=0)
    near = np.zeros((LATTICE, LATTICE), bool)
    for left, bottom, right, top in spans.astype(int).tolist():
        near[bottom:top, left:right] = True
    x, y = np.meshgrid(*np.linspace(low, high, LATTICE).T)
    return x[near], y[near]


def _marked_spans(source: RasterSource, control: Control) -> list[tuple[int, int]]:
    """Of the rows and of the columns; none if nothing is marked."""
    height, width = source.shape
    rows, columns, step = np.zeros(height, bool), np.zeros(width, bool), BLOCK_CELLS // width + 1
    for top in range(0, height, step):
        for band in source.data_bands:
            control.check()
            cells = np.abs(source.read(band, range(height)[top : top + step], range(width))) > 0
            rows[top : top + step] |= cells.any(axis=1)
            columns |= cells.any(axis=0)
    found = [np.flatnonzero(each) for each in (rows, columns) if each.any()]
    return [(int(each[0]), int(each[-1]) + 1) for each in found]
