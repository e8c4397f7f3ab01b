"""Lines and areas of a layer, as the cells of the grid that they mark."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ...core.arrays import Floats, Ints, Mask
from ...core.control import Control
from ...core.space.amounts import Amounts
from ...core.space.curves import Curves, no_longer_than, projected
from ...core.space.filling import by_blocks, contains, filled, tested
from ...core.space.footprint import Misplaced, Shapes, outline, paint, signed_area
from ...core.space.outlines import Outlines
from .placement import Placement

MOST_BEND = 0.002  # of a cell, for a reprojected line to count as straight
FIRST_LENGTH = 1 / 100  # of the equator; a longer line might cross a map between its samples
DEPTH = 14  # cuts in three, which narrow the place where a line leaves the map to 10 cm
PROBES = np.linspace(0.001, 0.999, 8)  # along each side of a cell that a map's rim may cross
LATTICE = (np.arange(16) + 0.5) / 16  # along each side of a cell whose cover is sampled


@dataclass(frozen=True)
class Placed:
    shapes: Shapes
    areas: Floats  # where they were reprojected: the areas' edges in the layer's coordinates
    is_open: bool = False  # An area runs off its own map, whose rim then bounds it.
    is_torn: bool = False  # On the grid, the edges do not close, or the area is inside out.

    @classmethod
    def of(cls, shapes: Shapes) -> Placed:
        return cls(shapes, np.zeros((0, 4)))

    @cached_property
    def outline(self) -> Ints:
        """The cells that the shapes pass through, on the grid and beyond it."""
        return outline(self.shapes)


def reprojected(
    placement: Placement, lines: Floats, edges: Floats, margin: float, control: Control
) -> Placed:
    """From segments in the layer's coordinates. Edges run as those of `Shapes` do."""
    reach = margin + max(placement.grid.shape)
    bounds = np.array([0, 0, *placement.grid.shape[::-1]]) + reach * np.array([-1, -1, 1, 1])

    def on_grid(points: Floats, _: Ints) -> Floats:
        x, y = points.T
        x = np.where(placement.projection.on_earth(x, y), x, math.nan)
        return np.column_stack(placement.on_grid(x, y))

    def tolerance(chords: Floats) -> Floats:
        return np.maximum(MOST_BEND, 1e-7 * np.abs(chords).max(axis=1))

    def followed(segments: Floats) -> Curves:
        segments = no_longer_than(segments, FIRST_LENGTH * placement.projection.equator)
        curves = projected(segments, on_grid, tolerance, DEPTH, control, bounds)
        ends = segments[curves.lost].reshape(-1, 2).T
        # Elsewhere, what the grid's CRS cannot show is too far away to matter.
        if math.isinf(margin) and placement.projection.on_earth(*ends).reshape(-1, 2).all(1).any():
            raise Misplaced("part of it lies where the grid's CRS ends; check its CRS, or clip it")
        return curves

    rings = followed(edges)
    pieces = rings.pieces[:, [2, 3, 0, 1]] if placement.mirrors else rings.pieces
    is_open = not placement.projection.on_earth(edges[:, 0], edges[:, 1]).all()
    is_torn = bool(rings.torn.any() or (len(pieces) and signed_area(pieces) < 0))
    return Placed(Shapes.of([followed(lines).pieces], [pieces]), edges, is_open, is_torn)


def painted(
    placement: Placement, placed: Sequence[Placed], touched: bool, control: Control
) -> Mask:
    """The cells whose centre is in an area, or with `touched`, all that any shape touches."""
    shape = placement.grid.shape
    cells = np.zeros(shape, bool)
    no_cells = np.zeros((0, 2), np.intp)
    if not placement.reprojects:
        for each in placed:
            paint(cells, each.shapes, each.outline if touched else no_cells)
        return cells
    for each in placed:
        paint(cells, Shapes.of(), each.outline)
    areas = np.concatenate([np.zeros((0, 4)), *(each.areas for each in placed)])
    if not len(areas):
        return cells & touched

    def is_inside(rows: Ints, columns: Ints) -> Mask:
        return _points_inside(placement, areas, control, columns + 0.5, rows + 0.5)

    on_earth = by_blocks(shape, placement.on_earth, control) if placement.has_rim else None
    inside = filled(cells, on_earth, is_inside, control)
    if not touched:
        crossed = np.flatnonzero(cells if on_earth is None else cells & on_earth)
        inside.flat[crossed] = tested(crossed, shape[1], is_inside, control)
        return inside
    # No outline marks a cell that the rim of either map crosses, and its centre may be beyond that.
    inside |= cells
    doubt = np.zeros(shape, bool)
    if on_earth is not None:
        doubt |= ndimage.maximum_filter(on_earth, 5) & ~on_earth
    if any(each.is_open for each in placed):
        doubt |= ndimage.maximum_filter(inside, 3)
    doubtful = np.flatnonzero(doubt & ~inside)
    inside.flat[doubtful] = _partly_inside(placement, areas, doubtful, control)
    return inside


def sampled(placement: Placement, placed: Placed, cells: Ints, control: Control) -> Mask:
    """[cell, point]: whether an area holds each of a lattice of points in the cell."""
    rows, columns = np.divmod(cells, placement.grid.shape[1])
    found = []
    for down in LATTICE:
        x, y = (columns[:, None] + LATTICE).ravel(), np.repeat(rows + down, len(LATTICE))
        if placement.reprojects:
            inside = placement.grid.projection.on_earth(*placement.grid.affine.apply(x, y))
            inside[inside] = _points_inside(placement, placed.areas, control, x[inside], y[inside])
        else:
            inside = contains(placed.shapes.edges, x, y, control)
        found.append(inside.reshape(len(cells), len(LATTICE)))
    return np.hstack(found)


def covered(placement: Placement, placed: Placed, control: Control) -> Amounts:
    """The share of each cell that lies in the areas, which must not overlap.

    It is exact, unless they are torn. Then the cells on their outline are sampled.
    """
    shape, edges = placement.grid.shape, placed.shapes.edges
    if not placed.is_torn:
        outlines = Outlines.of_segments(1, edges, np.zeros(len(edges), np.intp))
        _, first, count, shares = outlines.runs(shape)
        return Amounts(first.astype(np.int32), np.minimum(shares, 1), count.astype(np.int32))
    touched = painted(placement, [placed], True, control)
    crossed = touched & ~painted(placement, [placed], False, control)
    paint(crossed, Shapes.of(), placed.outline)
    values = touched * 1.0
    values[crossed] = sampled(placement, placed, np.flatnonzero(crossed), control).mean(axis=1)
    found = Amounts.of_raster(values)
    return replace(found, count=np.ones(len(found.first), np.int32))


def _partly_inside(placement: Placement, areas: Floats, cells: Ints, control: Control) -> Mask:
    grid, found = placement.grid, np.zeros(len(cells), bool)
    rows, columns = np.divmod(cells, grid.shape[1])
    for down in PROBES if len(cells) else ():
        x, y = (columns[:, None] + PROBES).ravel(), np.repeat(rows + down, len(PROBES))
        real = grid.projection.on_earth(*grid.affine.apply(x, y))
        real[real] = _points_inside(placement, areas, control, x[real], y[real])
        found |= real.reshape(len(cells), -1).any(axis=1)
    return found


def _points_inside(
    placement: Placement, areas: Floats, control: Control, columns: Floats, rows: Floats
) -> Mask:
    x, y = placement.in_layer(columns, rows)
    period, y = placement.projection.period, y * (1 - 1e-12)  # A pole is within its cap.
    turns = np.array([0.0] if period is None else [0.0, -period, period])[:, None]
    inside = contains(areas, (x + turns).ravel(), np.tile(y, len(turns)), control)
    return np.asarray(inside.reshape(len(turns), len(x)).any(axis=0))
