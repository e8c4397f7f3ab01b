"""Where a layer's coordinates fall on the grid."""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry

from ....core.arrays import Floats
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from .grid import Grid
from .sources import Source

SAMPLES = 33


@dataclass(frozen=True)
class Window:
    """A rectangle in the layer's coordinates."""

    left: float
    bottom: float
    right: float
    top: float
    turn: float = 0.0  # Taking this from a longitude brings it to the grid's side of the date line.


EVERYWHERE = Window(-math.inf, -math.inf, math.inf, math.inf)


class Placement:
    def __init__(self, source: Source, grid: Grid, control: Control) -> None:
        self._grid = grid
        self._in_degrees = (source.crs if source.crs.isValid() else grid.crs).isGeographic()
        self._forward = self._backward = None
        if not source.crs.isValid():
            if grid.crs.isValid():
                text = 'The layer "{name}" has no CRS. It is taken to be in the CRS of the grid.'
                control.warn(Message(text, name=source.name))
        elif grid.crs.isValid() and source.crs != grid.crs:
            self._forward = QgsCoordinateTransform(source.crs, grid.crs, grid.transforms)
            self._backward = QgsCoordinateTransform(grid.crs, source.crs, grid.transforms)
            if not self._forward.isValid():
                raise ZonewrightError(
                    'The layer "{name}" cannot be reprojected onto the grid. Check its CRS.',
                    name=source.name,
                )
            x, y = grid.affine.apply(*self._lattice(0.0))
            columns, rows = grid.affine.invert(*_transformed(self._forward, x, y))
            if np.allclose((columns, rows), self._lattice(0.0), rtol=0, atol=1e-5):
                self._forward = self._backward = None  # The same CRS under another name.

    @property
    def reprojects(self) -> bool:
        return self._forward is not None

    def on_grid(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Columns and rows; NaN for a point that the grid's CRS cannot show."""
        grid = self._grid
        if self._forward is not None:
            x, y = _transformed(self._forward, x, y)
            if grid.crs.isGeographic():
                x = _beside(x, grid.affine.apply(grid.shape[1] / 2, grid.shape[0] / 2)[0])
        return grid.affine.invert(x, y)

    def windows(self, margin: float) -> list[Window]:
        """Rectangles that together cover the grid and `margin` cells round it."""
        if math.isinf(margin):
            return [EVERYWHERE]
        x, y = self._grid.affine.apply(*self._lattice(margin))
        spare = 0.0
        if self._backward is not None:
            x, y = _transformed(self._backward, x, y)
            if np.isnan(x).any():
                return [EVERYWHERE]
            if self._in_degrees:
                x = _beside(x, x[len(x) // 2])
            spare = 2 / SAMPLES  # for what bulges between the samples
        wide, high = spare * np.ptp(x), spare * np.ptp(y)
        return [
            Window(
                x.min() - wide + turn, y.min() - high, x.max() + wide + turn, y.max() + high, turn
            )
            for turn in ((0, -360, 360) if self._in_degrees else (0,))
        ]

    def cell_size(self) -> float:
        """About the side of a grid cell, in the layer's units."""
        rows, columns = self._grid.shape
        x, y = self._grid.affine.apply(columns / 2 + np.arange(2), rows / 2 + np.arange(2))
        if self._backward is not None:
            x, y = _transformed(self._backward, x, y)
        return float(np.hypot(np.ptp(x), np.ptp(y)) / math.sqrt(2))

    def _lattice(self, margin: float) -> tuple[Floats, Floats]:
        down, across = (np.linspace(-margin, size + margin, SAMPLES) for size in self._grid.shape)
        columns, rows = np.meshgrid(across, down)
        return columns.ravel(), rows.ravel()


def _beside(longitudes: Floats, middle: float) -> Floats:
    away = longitudes - middle
    return np.where(np.abs(away) > 180 + 1e-6, longitudes - 360 * np.round(away / 360), longitudes)


def _transformed(transform: QgsCoordinateTransform, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """As one line string, which QGIS transforms in a single call."""
    if not len(x):
        return x, y
    line = QgsGeometry()
    line.fromWkb(
        struct.pack("<BII", 1, 2, len(x)) + np.column_stack([x, y]).astype("<f8").tobytes()
    )
    try:
        line.transform(transform)
        points = np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2)
    except QgsCsException:
        if len(x) <= 4:
            return np.full(len(x), math.nan), np.full(len(x), math.nan)
        halves = zip(np.array_split(x, 2), np.array_split(y, 2))
        points = np.hstack([_transformed(transform, *half) for half in halves]).T
    points = np.where(np.isfinite(points).all(axis=1, keepdims=True), points, math.nan)
    return points[:, 0], points[:, 1]
