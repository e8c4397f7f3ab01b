"""Where a zone or a site lies, and how far it is from each kind of activity."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...core.arrays import Ints
from ...core.control import Control
from ...core.errors import ZonewrightError
from ...core.report.places import Place
from ...core.space.footprint import Shapes
from ...core.space.proximity import Proximity
from ...core.zoning.feasible import Activity
from ..reading.grid import Grid
from ..reading.masks import HALF_THE_EARTH, shapes_of
from ..reading.placement import Placement
from ..reading.sources import Source
from .distances import Surroundings

COLUMNS = dict.fromkeys(
    ("longitude", "latitude", "port_km", "lane_km", "restricted_km", "port_by_water_km"), float
)
WIDENING = 4  # times, for each further search beyond the grid


def places_of(
    shapes: Sequence[Ints], grid: Grid, surroundings: Surroundings, control: Control
) -> list[Place]:
    """For each shape's cells. Its place is its centroid, and distances run from its edge."""
    middles = [np.mean(np.divmod(cells, grid.shape[1]), axis=1) + 0.5 for cells in shapes]
    rows, columns = np.reshape(middles, (-1, 2)).T
    values = [*grid.in_degrees(columns, rows)]
    for key, layers in surroundings.layers.items():
        metres = [math.inf] * len(shapes)
        if layers:
            metres = _nearest(shapes, grid, surroundings.activities[key], layers, control)
        values.append(np.divide(metres, 1000))
    by_water = getattr(surroundings.activities.get("PORTS"), "by_water", None)
    metres = [math.inf if by_water is None else by_water.metres.flat[e].min() for e in shapes]
    values.append(np.divide(metres, 1000))
    return [Place(*(float(e) if math.isfinite(e) else None for e in row)) for row in zip(*values)]


def _nearest(
    shapes: Sequence[Ints],
    grid: Grid,
    activity: Activity,
    layers: Sequence[Source],
    control: Control,
) -> list[float]:
    """The activity has been read only near the grid, so a nearer one may lie further out."""
    found = _distances(shapes, grid, [each.shapes for each in activity.features], control)
    rooms = [_room(cells, grid) for cells in shapes]
    quiet, searched = Control(cancelled=control.cancelled), 0.0
    while searched < HALF_THE_EARTH:
        wanted = max(metres - room for metres, room in zip(found, rooms))
        if wanted <= searched:
            return found
        size = max(grid.shape) * max(grid.ground.cell_size)
        searched = wanted if math.isfinite(wanted) else WIDENING * max(searched, size)
        margin = math.inf if searched > HALF_THE_EARTH / 2 else grid.ground.margin(searched)
        placed = None
        with suppress(ZonewrightError):  # It is too far away for this grid.
            placed = [shapes_of(e, Placement(e, grid, quiet), margin, quiet).shapes for e in layers]
            further = _distances(shapes, grid, placed, control)
            found = np.minimum(found, further).tolist()
        control.check()
        if placed is None or math.isinf(margin):
            break
    return found


def _room(cells: Ints, grid: Grid) -> float:
    """About the distance to the grid's edge, and no more."""
    places = np.array(np.divmod(cells, grid.shape[1]))
    steps = min(places.min(), (np.array(grid.shape)[:, None] - 1 - places).min())
    return 0.5 * float(steps) * min(grid.ground.cell_size)


def _distances(
    shapes: Sequence[Ints], grid: Grid, others: Sequence[Shapes], control: Control
) -> list[float]:
    segments = [np.zeros((0, 4)), *(each for e in others for each in (e.lines, e.edges))]
    proximity, found = Proximity(np.concatenate(segments), grid.ground), []
    for cells in shapes:
        control.check()
        found.append(proximity.metres(cells))
    return found
