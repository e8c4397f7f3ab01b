"""Where a layer's coordinates fall on the grid, and the other way round."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.space.seam import beside
from .grid import Grid
from .projection import Projection, Transformer
from .sources import Source

SAMPLES = 33
FAR = 1e12  # beyond any coordinate, in any unit


@dataclass(frozen=True)
class Window:
    """A rectangle in the layer's coordinates."""

    left: float
    bottom: float
    right: float
    top: float
    turn: float = 0.0  # Taking this from x brings it to the grid's side of the date line.


EVERYWHERE = Window(-FAR, -FAR, FAR, FAR)


class Placement:
    def __init__(self, source: Source, grid: Grid, control: Control) -> None:
        self.grid = grid
        self.projection = Projection(source.crs) if source.crs.isValid() else grid.projection
        self.forward: Transformer | None = None
        self._backward: Transformer | None = None
        if not source.crs.isValid():
            if grid.crs.isValid():
                text = 'The layer "{name}" has no CRS. It is taken to be in the CRS of the grid.'
                control.warn(Message(text, name=source.name))
        elif grid.crs.isValid() and source.crs != grid.crs:
            forward = Transformer(source.crs, grid.crs, grid.transforms)
            if not forward.is_valid:
                raise ZonewrightError(
                    'The layer "{name}" cannot be reprojected onto the grid. Check its CRS.',
                    name=source.name,
                )
            if not self._changes_nothing(forward):
                self.forward = forward
                self._backward = Transformer(grid.crs, source.crs, grid.transforms)

    @property
    def reprojects(self) -> bool:
        return self.forward is not None

    def on_grid(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Columns and rows; NaN for a point that the grid's CRS cannot show.

        Without reprojection nothing is moved across the date line: that is for a window's `turn`.
        """
        grid = self.grid
        if self.forward is not None:
            x, y = self.forward(x, y)
            if (period := grid.projection.period) is not None:
                x = beside(x, grid.affine.apply(grid.shape[1] / 2, grid.shape[0] / 2)[0], period)
        return grid.affine.invert(x, y)

    def in_layer(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        x, y = self.grid.affine.apply(columns, rows)
        return (x, y) if self._backward is None else self._backward(x, y)

    def on_earth(self, rows: Ints, columns: Ints) -> Mask:
        """Whether the centres of these cells are."""
        return self.grid.projection.on_earth(*self.grid.affine.apply(columns + 0.5, rows + 0.5))

    @cached_property
    def has_rim(self) -> bool:
        """Whether some cells lie off the Earth, as in the corners of an oval world map."""
        rows, columns = self.grid.ground.samples(SAMPLES)
        return not self.on_earth(rows.ravel(), columns.ravel()).all()  # type: ignore[arg-type]

    @cached_property
    def mirrors(self) -> bool:
        """Whether what runs clockwise in the layer's coordinates does not in columns and rows."""
        x, y = np.reshape(self.in_layer(*self._lattice(0.0)), (2, SAMPLES, SAMPLES))
        turns = (
            np.diff(x)[1:] * np.diff(y, axis=0)[:, 1:] - np.diff(y)[1:] * np.diff(x, axis=0)[:, 1:]
        )
        return bool((turns < 0).sum() > (turns > 0).sum())

    def windows(self, margin: float) -> list[Window]:
        """Rectangles that together cover the grid and `margin` cells round it."""
        period = self.projection.period
        if self.reprojects:
            return [EVERYWHERE] if math.isinf(margin) else self._reprojected_windows(margin)
        x, y = self.in_layer(*self._lattice(0.0 if math.isinf(margin) else margin))
        left, bottom, right, top = x.min(), y.min(), x.max(), y.max()
        if math.isinf(margin):
            if period is None:
                return [EVERYWHERE]
            spare = max(period - (right - left), 0) / 2
            left, bottom, right, top = left - spare, -FAR, right + spare, FAR
        turns = (0.0,) if period is None else (0.0, -period, period)
        return [Window(left + turn, bottom, right + turn, top, turn) for turn in turns]

    def _reprojected_windows(self, margin: float) -> list[Window]:
        lattice, period = self._lattice(margin), self.projection.period
        x, y = self.in_layer(*lattice)
        on_earth = self.grid.projection.on_earth(*self.grid.affine.apply(*lattice))
        if np.isnan(x).any() or not on_earth.all():
            return [EVERYWHERE]
        x = x if period is None else beside(x, x[len(x) // 2], period)
        (left, right), (bottom, top) = _span(x), _span(y)
        if period is None:
            return [Window(left, bottom, right, top)]
        if right - left > 0.9 * period:
            return [Window(-FAR, bottom, FAR, top)]
        return [Window(left + turn, bottom, right + turn, top) for turn in (0, -period, period)]

    def _changes_nothing(self, forward: Transformer) -> bool:
        """Whether it is the same CRS under another name."""
        grid, lattice = self.grid, self._lattice(0.0)
        x, y = grid.affine.apply(*lattice)
        new_x, new_y = forward(x, y)
        if grid.projection.period is not None:
            new_x = beside(new_x, x, grid.projection.period)
        same = (np.abs(np.subtract(grid.affine.invert(new_x, new_y), lattice)) <= 1e-5).all(axis=0)
        return bool(same.all() or (same.any() and same[grid.projection.on_earth(x, y)].all()))

    def _lattice(self, margin: float) -> tuple[Floats, Floats]:
        down, across = (np.linspace(-margin, size + margin, SAMPLES) for size in self.grid.shape)
        columns, rows = np.meshgrid(across, down)
        return columns.ravel(), rows.ravel()


def _span(samples: Floats) -> tuple[float, float]:
    """With room for two steps of the lattice: that covers a bulge, a pole or a map's edge."""
    lattice = samples.reshape(SAMPLES, SAMPLES)
    spare = 2 * max(np.abs(np.diff(lattice, axis=axis)).max() for axis in (0, 1))
    return float(samples.min() - spare), float(samples.max() + spare)
