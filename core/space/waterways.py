"""Distances by water, as shortest paths between the centres of water cells.

A path steps to more cells than the eight round it. If neighbouring directions are at most θ apart
on the ground, it is at most 1 / cos(θ / 2) times as long as the straight way, which is 1.4%.
A shortest way turns only at the corners of land, so those are nodes too.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Message
from ..memory import check_room_for
from .coast import Coast
from .distances import Features, near_any
from .ground import FlatGround, Ground

WIDEST_ANGLE = math.radians(19)  # θ. On square cells, that takes 24 steps.
LONGEST_STEP = 12  # cells, which keeps to θ for cells up to four times as long as wide
CORNER_REACH = 3  # cells, within which a corner of land is joined to all that it sees
BYTES_PER_STEP = 30
HALF = Fraction(1, 2)

Step = tuple[int, int]  # rows and columns


class Waterways:
    """From some ports, as far as the greatest of their limits."""

    def __init__(
        self, coast: Coast, ground: Ground, ports: Sequence[Features], control: Control
    ) -> None:
        self._coast, self._control, self._grid_shape = coast, control, ground.shape
        self._ground = ground.window(coast.rows, coast.columns)
        self._corner = np.array([coast.rows.start, coast.columns.start])
        shore = np.flatnonzero(ndimage.maximum_filter(coast.land, 3) & ~coast.land)
        self._shore, places = self._on_earth(shore)
        self._shore_tree = cKDTree(places)
        self.farthest_inland = 0.0  # metres from a port to its nearest water
        # For each port and each place in it, the water cells from which a ship may start.
        self.starts = [list(self._starts_of(each)) for each in ports]
        starts = np.concatenate([np.zeros(0, int), *(e for port in self.starts for e in port)])
        reach = max(each.max_distance for each in ports)
        water, places = self._on_earth(np.flatnonzero(~coast.land))
        near = near_any(places, self._on_earth(starts)[1], ground.straight(1.001 * reach), control)
        near |= np.isin(water, starts)
        self._cells = water[near]
        self._graph = self._joined(places[near])

    def distances(self, starts: Sequence[Ints], limit: float) -> Floats:
        """For each cell of the grid, from the nearest start; infinite beyond the limit."""
        self._control.check()
        found = np.full(self._coast.land.shape, math.inf)
        if len(starts):
            nodes = np.searchsorted(self._cells, np.unique(np.concatenate(starts)))
            metres = csgraph.dijkstra(self._graph, indices=nodes, limit=limit, min_only=True)
            found.flat[self._cells] = metres[: len(self._cells)]
        return self._coast.on_grid(found, self._grid_shape)

    def _on_earth(self, cells: Ints) -> tuple[Ints, Floats]:
        places = self._ground.centres(*np.divmod(cells, self._coast.land.shape[1]))
        real = np.isfinite(places[:, 0])
        return cells[real], places[real]

    def _starts_of(self, port: Features) -> Iterator[Ints]:
        """A port that touches no water starts from the nearest, unless that is beyond its limit."""
        for places in [each[None] for each in port.points()] or [port.outline + 0.5]:
            places = places - self._corner
            places = places[((places >= 0) & (places < self._coast.land.shape)).all(axis=1)]
            cells = np.ravel_multi_index(tuple(places.T.astype(np.intp)), self._coast.land.shape)
            if len(water := self._on_earth(cells[~self._coast.land.flat[cells]])[0]):
                yield from water[:, None]
            else:
                yield self._nearest_water(places, port.max_distance)

    def _nearest_water(self, places: Floats, limit: float) -> Ints:
        """All that tie."""
        positions = self._ground.positions(*places.T)
        positions = positions[np.isfinite(positions[:, 0])]
        if not len(positions) or not len(self._shore):
            return self._shore[:0]
        distances = self._shore_tree.query(positions)[0]
        if distances.min() > self._ground.straight(limit):
            return self._shore[:0]
        self.farthest_inland = max(self.farthest_inland, float(distances.min()))
        nearest = positions[distances.argmin()], distances.min() * (1 + 1e-6)
        return self._shore[self._shore_tree.query_ball_point(*nearest)]

    def _joined(self, places: Floats) -> sparse.csr_matrix:
        """The nodes are the cells, and then the corners."""
        steps, count = _steps(self._ground), len(self._cells)
        check_room_for(Message("The distances by water"), count * len(steps) * BYTES_PER_STEP)
        chart = _Chart(self._coast.land, self._cells)
        size, own = count + len(chart.corners), np.arange(count, dtype=np.int32)
        heads, lengths = np.empty((count, len(steps)), np.int32), np.empty((count, len(steps)))
        for place, step in enumerate(steps):
            self._control.check()
            ends = chart.cell_nodes[chart.cells + chart.offset(step)]
            is_open = (ends >= 0) & chart.is_clear(chart.cells, HALF, step)
            heads[:, place] = np.where(is_open, ends, own)  # so that every row is as long
            if isinstance(self._ground, FlatGround):
                lengths[:, place] = self._ground.lengths(np.array([[0, 0, *step[::-1]]]))
            else:
                lengths[:, place] = np.linalg.norm(places[heads[:, place]] - places, axis=1)
        starts = np.minimum(np.arange(size + 1), count) * len(steps)
        graph = sparse.csr_matrix((lengths.ravel(), heads.ravel(), starts), (size, size))
        places = np.vstack([places, self._ground.positions(*chart.corner_places())])
        here, there = chart.sights_from_corners()
        metres = np.linalg.norm(places[here] - places[there], axis=1)
        real = np.isfinite(metres)
        return graph + sparse.csr_matrix((metres[real], (here[real], there[real])), graph.shape)


class _Chart:
    """The water, with a margin so that a step is a fixed offset in the flattened cells.

    A corner has the number of the cell to its south-east.
    """

    def __init__(self, land: Mask, cells: Ints) -> None:
        self._water = np.pad(~land, LONGEST_STEP)
        rows, columns = np.divmod(cells, land.shape[1])
        self.cells = self.offset((rows + LONGEST_STEP, columns + LONGEST_STEP))
        self.cell_nodes, self._corner_nodes = np.full((2, self._water.size), -1, np.int32)
        self.cell_nodes[self.cells] = np.arange(len(cells))
        # A corner that juts out has water in three of its four cells.
        wet = self._water.astype(np.int8)
        juts = np.zeros(wet.shape, bool)
        juts[1:, 1:] = wet[1:, 1:] + wet[:-1, 1:] + wet[1:, :-1] + wet[:-1, :-1] == 3
        is_near = ndimage.maximum_filter(self.cell_nodes.reshape(wet.shape) >= 0, 3)
        self.corners = np.flatnonzero(juts & is_near)
        self._corner_nodes[self.corners] = len(cells) + np.arange(len(self.corners))

    def offset(self, step: tuple[Any, Any]) -> Any:
        return step[0] * self._water.shape[1] + step[1]

    def corner_places(self) -> Floats:
        """Rows and columns."""
        return np.array(np.divmod(self.corners, self._water.shape[1]), float) - LONGEST_STEP

    def is_clear(self, starts: Ints, within: Fraction, step: tuple[Any, Any]) -> Mask:
        """From so far down and across each of these cells."""
        clear = np.ones(len(starts), bool)
        for either in _passed(within, step):
            clear &= np.any([self._water.take(starts + self.offset(e)) for e in either], axis=0)
        return clear

    def sights_from_corners(self) -> tuple[Ints, Ints]:
        """Pairs of nodes, each either way round."""
        pairs, own = [], self._corner_nodes[self.corners]
        for rows, columns in itertools.product(range(-CORNER_REACH, CORNER_REACH + 1), repeat=2):
            ends = self.corners + self.offset((rows, columns))
            for nodes, more in ((self.cell_nodes[ends], HALF), (self._corner_nodes[ends], 0)):
                seen = np.flatnonzero((nodes >= 0) & (nodes != own))
                step = (rows + more, columns + more)
                seen = seen[self.is_clear(self.corners[seen], Fraction(0), step)]
                pairs += [(own[seen], nodes[seen]), (nodes[seen], own[seen])][: 2 if more else 1]
        tails, heads = map(np.concatenate, zip(*pairs))
        return tails, heads


def _steps(ground: Ground) -> list[Step]:
    """Between two directions that are too far apart anywhere on the grid comes their sum."""
    across, down = ground.cell_sides(*(each.ravel() for each in ground.samples(9)))

    def is_too_wide(one: Step, other: Step) -> bool:
        a, b = (rows * down + columns * across for rows, columns in (one, other))
        sizes = np.linalg.norm(a, axis=1) * np.linalg.norm(b, axis=1)
        return bool(((a * b).sum(axis=1) < math.cos(WIDEST_ANGLE) * sizes).any())

    def between(one: Step, other: Step) -> list[Step]:
        middle = (one[0] + other[0], one[1] + other[1])
        if max(map(abs, middle)) > LONGEST_STEP or not is_too_wide(one, other):
            return []
        return [*between(one, middle), middle, *between(middle, other)]

    sides = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    return sides + [step for turn in range(4) for step in between(sides[turn - 1], sides[turn])]


@functools.cache
def _passed(within: Fraction, step: tuple[Fraction, Fraction]) -> list[list[Step]]:
    """Lists of cells, of each of which one must be water.

    A ship may follow a shore and graze a corner, but not pass between two corners that touch.
    """
    times = {Fraction(0), Fraction(1)}
    for size in filter(None, step):
        sides = range(
            math.ceil(min(within, within + size)), math.floor(max(within, within + size)) + 1
        )
        times |= {(side - within) / size for side in sides}
    ordered, found = sorted(times), []

    def touched(time: Fraction) -> list[Step]:
        rows, columns = (
            sorted({math.ceil(at) - 1, math.floor(at)}) for at in (within + time * e for e in step)
        )
        return list(itertools.product(rows, columns))

    for early, late in zip(ordered, ordered[1:]):
        found.append(touched((early + late) / 2))
        if late < 1 and len(cells := touched(late)) == 4:
            found += [[cells[0], cells[3]], [cells[1], cells[2]]]
    return found
