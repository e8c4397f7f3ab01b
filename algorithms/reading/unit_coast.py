"""Land among polygon units: which of their outer borders are coast, and which open water.

Units and coastlines seldom match exactly, so both are drawn on a fine grid, where water that is
less than three of its cells wide is no way through.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...core.arrays import Ints, Mask
from ...core.control import Control
from ...core.space.units import UnitGraph
from .affine import Affine
from .grid import flat_ground
from .land import read_coast, round_the_grid
from .polygons import Polygons
from .sources import Source

CELLS_PER_UNIT, MOST_CELLS = 24, 2500  # a side, of a usual unit and of the grid
MARGIN = 0.25  # of the grid's longer side, in which a bay at its edge may still be closed
REACH = 2  # cells from a unit to the water beside it


def with_coast(
    graph: UnitGraph, polygons: Polygons, land: Sequence[Source], on_land: Mask, control: Control
) -> UnitGraph:
    """`on_land` marks the units that are land themselves. No perimeter changes."""
    layout, is_land = _drawn(polygons, land, control)
    square = np.ones((3, 3), bool)
    water = np.pad((layout < 0) & ~is_land, 3, constant_values=True)
    labels, count = ndimage.label(ndimage.binary_opening(water, square))  # The outside is 1.
    labels = labels[3:-3, 3:-3]
    units, outer = graph.units, graph.second >= graph.units
    has_edge = np.bincount(graph.first[outer], minlength=units) > 0
    owners, waters = _beside(layout, labels)
    owners, waters = owners[has_edge[owners]], waters[has_edge[owners]]
    is_drawn = np.isin(np.arange(units), [*owners, *_beside(layout, is_land * 1)[0]])
    # The whole outer border goes to the land, and each water beside it adds one of no length.
    # What is too small to show on the grid keeps its gap.
    land_node = graph.nodes + count - 1
    second = np.where(
        outer & np.append(is_drawn, [False] * (graph.nodes - units))[graph.first],
        land_node,
        graph.second,
    )
    second_of_water = np.where(waters == 1, graph.outside, graph.nodes + waters - 2)
    joined = UnitGraph.of_borders(units, land_node + 1, graph.first, second, graph.length)
    joined = replace(
        joined,
        first=np.append(joined.first, owners),
        second=np.append(joined.second, second_of_water),
        length=np.pad(joined.length, (0, len(owners))),
    )
    # A node that is left with no border is no water that a plan could cut off.
    closed = np.append(on_land, np.diff(joined.borders.indptr)[units:] == 0)
    closed[graph.outside], closed[land_node] = False, True
    return joined.with_land(closed)


def _drawn(polygons: Polygons, land: Sequence[Source], control: Control) -> tuple[Ints, Mask]:
    """The unit in each cell, or −1; and the land."""
    outlines = polygons.outlines
    low, high = outlines.points.min(axis=0), outlines.points.max(axis=0)
    usual = math.sqrt(np.median(outlines.areas))
    size = max(usual / CELLS_PER_UNIT, float((high - low).max()) / MOST_CELLS)
    columns, rows = (max(1, round(each / size)) for each in high - low)
    affine = Affine(low[0], (high - low)[0] / columns, 0, high[1], 0, (low - high)[1] / rows)
    grid = replace(polygons.grid, affine=affine, ground=flat_ground((rows, columns), affine))
    coast = read_coast(land, None, grid, round_the_grid(grid, MARGIN * max(rows, columns)), control)
    layout = np.full(coast.land.shape, -1)
    coast.on_grid(layout, grid.shape)[:] = replace(polygons, grid=grid).layout()
    return layout, coast.land


def _beside(layout: Ints, labels: Ints) -> tuple[Ints, Ints]:
    """Each pair of a unit and a label other than 0 within reach of it, in a straight line."""
    keys, count = [], int(labels.max()) + 1
    for step in range(-REACH, REACH + 1):
        for axis in (0, 1):
            moved = np.roll(labels, step, axis)
            both = (layout >= 0) & (moved > 0)
            keys.append(np.unique(layout[both].astype(np.int64) * count + moved[both]))
    owners, found = np.divmod(np.unique(np.concatenate(keys)), count)
    return owners, found
