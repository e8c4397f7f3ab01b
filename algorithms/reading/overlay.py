"""The part of a raster that lies on or near the grid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from ...core.space.amounts import KM2
from ...core.space.footprint import SNAP
from ...core.space.ground import FlatGround
from ...core.space.upright import Upright
from .grid import flat_ground, metres_in, true_ground
from .placement import EVERYWHERE, Placement
from .sources import RasterSource

ALIGNMENT = 1e-3  # of a cell; the corners of a file are often rounded


@dataclass(frozen=True)
class Overlay:
    source: RasterSource
    placement: Placement
    window: tuple[float, float, float, float]  # left, top, right, bottom, in the source's cells
    turn: float

    @property
    def rows(self) -> range:
        return range(math.floor(self.window[1]), math.ceil(self.window[3]))

    @property
    def columns(self) -> range:
        return range(math.floor(self.window[0]), math.ceil(self.window[2]))

    def in_layer(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """From columns and rows counted within the overlay."""
        return self.source.affine.apply(columns + self.columns.start, rows + self.rows.start)

    def on_grid(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """From columns and rows counted within the overlay."""
        x, y = self.in_layer(columns, rows)
        if self.placement.reprojects:
            x = np.where(self.placement.projection.on_earth(x, y), x, math.nan)
        return self.placement.on_grid(x - self.turn, y)

    def strips(self, most_cells: int) -> list[Overlay]:
        """Whole rows of it, so that a raster of any size can be read."""
        left, top, right, bottom = self.window
        step = max(1, most_cells // len(self.columns))
        return [
            replace(self, window=(left, max(top, row), right, min(bottom, row + step)))
            for row in self.rows[::step]
        ]

    @property
    def own_window(self) -> tuple[float, float, float, float]:
        """Counted within the overlay."""
        left, top, right, bottom = self.window
        x, y = self.columns.start, self.rows.start
        return left - x, top - y, right - x, bottom - y

    def cell_areas(self) -> Floats:
        """Of its own cells, in km²."""
        grid, shape = self.placement.grid, (len(self.rows), len(self.columns))
        affine = self.source.affine.starting_at(self.columns.start, self.rows.start)
        crs = self.source.crs if self.placement.reprojects else grid.crs
        if self.placement.reprojects or not isinstance(grid.ground, FlatGround):
            ground = true_ground(crs, shape, affine)
        else:  # As the grid's own cells are measured, so that a whole cell holds its own area.
            ground = flat_ground(shape, affine, metres_in(crs) or 1.0)
        return ground.areas_of(np.arange(math.prod(shape))).reshape(shape) / KM2

    def upright(self) -> Upright | None:
        """If its rows and columns run as the grid's do."""
        grid = self.placement.grid
        turned = (each.x_by_row or each.y_by_column for each in (self.source.affine, grid.affine))
        if self.placement.reprojects or any(turned):
            return None
        columns, rows = (np.arange(len(each) + 1.0) for each in (self.columns, self.rows))
        across, down = self.on_grid(columns, 0 * columns)[0], self.on_grid(0 * rows, rows)[1]
        return Upright.of(down, across, grid.shape, 2 * ALIGNMENT if self.alignment() else SNAP)

    def alignment(self) -> tuple[int, int, int, int] | None:
        """If its cells are the grid's: its corner's column and row, and the way each axis runs."""
        if self.placement.reprojects:  # Its corners may agree by chance, as on two world maps.
            return None
        width, height = len(self.columns), len(self.rows)
        columns, rows = np.array([0, width, 0, width]), np.array([0, 0, height, height])
        x, y = self.on_grid(columns, rows)
        across, down = np.sign(x[1] - x[0]), np.sign(y[2] - y[0])
        errors = (x - np.round(x[0]) - across * columns, y - np.round(y[0]) - down * rows)
        if not (np.abs(errors) <= ALIGNMENT).all():
            return None
        return round(x[0]), round(y[0]), int(across), int(down)


def overlays(source: RasterSource, placement: Placement, margin: float) -> list[Overlay]:
    """More than one only across the date line."""
    height, width = source.shape
    found = []
    for window in placement.windows(margin):
        box: tuple[float, float, float, float] = (0, 0, width, height)
        if window != EVERYWHERE:
            columns, rows = source.affine.invert(
                np.array([window.left, window.right] * 2),
                np.repeat([window.bottom, window.top], 2),
            )
            columns, rows = np.clip(columns, 0, width), np.clip(rows, 0, height)
            box = (columns.min(), rows.min(), columns.max(), rows.max())
        if min(box[2] - box[0], box[3] - box[1]) > 1e-9:
            found.append(Overlay(source, placement, box, window.turn))
    spans = sorted((each.columns.start, each.columns.stop) for each in found)
    if placement.reprojects and any(b[0] < a[1] for a, b in zip(spans, spans[1:])):
        # A cell that is in two of them would land twice on the same place.
        boxes = np.array([each.window for each in found])
        (left, top), (right, bottom) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        return [Overlay(source, placement, (left, top, right, bottom), 0.0)]
    return found
