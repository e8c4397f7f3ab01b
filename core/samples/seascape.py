"""The generated seascapes of Basirati et al. (2021), at any size.

The last row and the last column are the mainland. Ports lie on it, and lanes join them by the
shortest way round the wind farms.
"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Message, ZonewrightError
from ..space.distances import Features
from ..space.ground import FlatGround
from ..zoning.feasible import Activity, DistanceRules, Reach, feasible_area
from .interest import InterestKind, interest_map

RESTRICTED_SHARE = (0.004, 0.012)  # of the sea, for each protected area or wind farm


@dataclass(frozen=True)
class SeascapeRecipe:
    rows: int = 55
    columns: int = 55
    kind: InterestKind = InterestKind.RANDOM
    ports: int = 6
    lanes: int = 6
    protected_areas: int = 3
    wind_farms: int = 3
    # Planted areas keep these distances, in cells, from every cell of every activity.
    min_distance: float = 3.0
    max_distance: float = math.inf
    seed: int = 0


@dataclass(frozen=True)
class Seascape:
    interest: Floats  # NaN on the mainland
    ports: Mask
    lanes: Mask
    protected_areas: Mask
    wind_farms: Mask
    planted: Ints  # the number of each planted area, 0 elsewhere
    feasible: Mask  # by the recipe's distances, measured as published


def generate_seascape(recipe: SeascapeRecipe, control: Control) -> Seascape:
    rng = np.random.default_rng(recipe.seed)
    sea = np.zeros((recipe.rows, recipe.columns), bool)
    sea[:-1, :-1] = True
    ports = _ports(sea, recipe.ports, rng)
    # Wind farms keep off the coast, so that there is always a way from port to port.
    offshore = np.zeros_like(sea)
    offshore[:-2, :-2] = True
    wind_farms = _areas(offshore, recipe.wind_farms, rng, control)
    protected = _areas(sea & ~wind_farms, recipe.protected_areas, rng, control)
    lanes = _lanes(sea & ~wind_farms, ports, recipe.lanes, rng, control)
    limits = (recipe.min_distance, recipe.max_distance)
    activities = [
        Activity(Message(""), mask, [Features(np.argwhere(mask), *limits)])
        for mask in (ports, lanes, protected | wind_farms)
    ]
    rules = DistanceRules(Reach.EVERY_CELL, between_centres=True)
    ground = FlatGround((recipe.rows, recipe.columns))
    feasible = feasible_area(sea, ground, activities, rules, control).mask
    interest, planted = interest_map(recipe.kind, feasible, rng)
    interest[~sea] = np.nan
    return Seascape(interest, ports, lanes, protected, wind_farms, planted, feasible)


def _ports(sea: Mask, count: int, rng: np.random.Generator) -> Mask:
    coast = np.flatnonzero(~sea)[:-1]  # The corner does not touch the sea.
    if count > len(coast):
        raise ZonewrightError(
            "The coast has {cells} cells, too few for {count} ports.", cells=len(coast), count=count
        )
    ports = np.zeros_like(sea)
    ports.flat[rng.choice(coast, count, replace=False)] = True
    return ports


def _areas(room: Mask, count: int, rng: np.random.Generator, control: Control) -> Mask:
    """Separate areas, each grown from a random cell through random neighbours."""
    free, areas, width = np.pad(room, 1), np.pad(np.zeros_like(room), 1), room.shape[1] + 2
    for _ in range(count):
        control.check()
        if not free.any():
            raise ZonewrightError(
                "The sea is too small for so many protected areas and wind farms."
            )
        size = max(1, round(rng.uniform(*RESTRICTED_SHARE) * room.size))
        start = int(rng.choice(np.flatnonzero(free)))
        seen, heap, is_free = {start}, [(0.0, start)], free.ravel().data
        for wait in rng.exponential(size=(size, 4)).tolist():
            if not heap:
                break
            time, cell = heapq.heappop(heap)
            areas.flat[cell] = True
            for other, delay in zip((cell - width, cell - 1, cell + 1, cell + width), wait):
                if is_free[other] and other not in seen:
                    seen.add(other)
                    heapq.heappush(heap, (time + delay, other))
        free &= ~ndimage.binary_dilation(areas)
    return areas[1:-1, 1:-1]


def _lanes(
    water: Mask, ports: Mask, count: int, rng: np.random.Generator, control: Control
) -> Mask:
    lanes = np.zeros_like(water)
    if not count:
        return lanes
    # A lane leaves a port by the sea cell beside it.
    rows, columns = np.minimum(np.nonzero(ports), np.array(water.shape)[:, None] - 2)
    pairs = list(itertools.combinations((rows * water.shape[1] + columns).tolist(), 2))
    if not pairs:
        raise ZonewrightError("A lane needs two ports; there are {ports}.", ports=len(rows))
    count = min(count, len(pairs))  # Any further lanes would follow the same routes.
    graph = _waterways(water)
    chosen = sorted(pairs[each] for each in rng.choice(len(pairs), count, replace=False))
    for origin, routes in itertools.groupby(chosen, key=lambda pair: pair[0]):
        control.check()
        previous = dijkstra(graph, False, origin, return_predecessors=True)[1]
        for _, cell in routes:
            while cell >= 0:
                lanes.flat[cell] = True
                cell = previous[cell]
    return lanes


def _waterways(water: Mask) -> sparse.csr_matrix:
    """Steps to the eight neighbours; a diagonal one may not cut a wind farm's corner."""
    cell = np.arange(water.size, dtype=np.int32).reshape(water.shape)
    square = water[:-1, :-1] & water[1:, 1:] & water[1:, :-1] & water[:-1, 1:]
    steps = [
        (cell[:, :-1], cell[:, 1:], water[:, :-1] & water[:, 1:], 1.0),
        (cell[:-1], cell[1:], water[:-1] & water[1:], 1.0),
        (cell[:-1, :-1], cell[1:, 1:], square, math.sqrt(2)),
        (cell[:-1, 1:], cell[1:, :-1], square, math.sqrt(2)),
    ]
    starts = np.concatenate([start[free] for start, _, free, _ in steps])
    ends = np.concatenate([end[free] for _, end, free, _ in steps])
    lengths = np.concatenate([np.full(free.sum(), length) for _, _, free, length in steps])
    return sparse.csr_matrix((lengths, (starts, ends)), (water.size, water.size))
