"""Polygon units carried into the coordinates of another layer.

Units are small and layers may span the Earth, so it is the units that move. The few that would be
torn apart, on a pole or on the edge of the layer's map, stay. The layer comes to each of those
instead, on a fine grid of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.control import Control
from ...core.space.curves import projected
from ...core.space.outlines import Outlines
from ...core.space.seam import beside
from .affine import Affine
from .grid import Grid, flat_ground
from .polygons import Polygons

# Of a side's length. Layers are usually reprojected vertex by vertex, and must still fit the units.
MOST_BEND = 0.002
DEPTH = 6  # cuts in three
CLOSE_UP = 128  # cells a side


@dataclass(frozen=True)
class Carried:
    outlines: Outlines  # Units that are torn, or wholly off the layer's map, are empty.
    bent: Mask  # the units whose sides had to be cut up
    torn: Ints


def carried(
    polygons: Polygons,
    move: Callable[[Floats, Floats], tuple[Floats, Floats]],
    period: float | None,
    control: Control,
) -> Carried:
    """With the `period` of the new x, a unit on the date line stays whole, on one side of it."""
    old, count = polygons.outlines, polygons.outlines.count
    anchors = move(*old.middles.T)[0]

    def project(points: Floats, segments: Ints) -> Floats:
        x, y = move(*points.T)
        return np.column_stack(
            [x if period is None else beside(x, anchors[old.owners[segments]], period), y]
        )

    def tolerance(chords: Floats) -> Floats:
        return MOST_BEND * np.abs(chords[:, 2:] - chords[:, :2]).max(axis=1) + 1e-12 * np.abs(
            chords[:, 0]
        )

    curves = projected(old.segments, project, tolerance, DEPTH, control)
    new = Outlines.of_segments(count, curves.pieces, old.owners[curves.segments])
    pieces, sides = (np.bincount(each.owners, minlength=count) for each in (new, old))
    torn = np.bincount(old.owners, curves.torn, count) > 0
    if np.sign(new.areas[~torn]).sum() < 0:
        new = Outlines.of_segments(count, curves.pieces[:, [2, 3, 0, 1]], new.owners)
    torn |= new.areas < 0  # It is inside out, round the far point of an azimuthal map.
    return Carried(new.only(~torn), pieces > sides, np.flatnonzero(torn & (pieces > 0)))


def close_up(polygons: Polygons, unit: int) -> tuple[Grid, Floats]:
    """A fine grid over the unit, and the share of each of its cells that lies in the unit."""
    left, bottom, right, top = polygons.outlines.boxes[unit]
    affine = Affine(left, (right - left) / CLOSE_UP, 0, top, 0, (bottom - top) / CLOSE_UP)
    grid = replace(polygons.grid, affine=affine, ground=flat_ground((CLOSE_UP, CLOSE_UP), affine))
    segments = polygons.outlines.only(np.arange(polygons.outlines.count) == unit).segments
    own = Outlines.of_segments(1, segments, np.zeros(len(segments), np.intp))
    own = own.moved(np.column_stack(affine.invert(*own.points.T)))
    return grid, own.cover(grid.shape).toarray().reshape(grid.shape)
