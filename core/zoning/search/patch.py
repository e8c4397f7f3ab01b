"""The cells that a connected zone about one centre can reach, and bounds on that zone."""

from __future__ import annotations

import heapq
import math

import numpy as np

from ...arrays import Floats, Ints
from ...control import Control
from ..problem import length
from .area import Area
from .goal import Weights
from .moats import grow_moats
from .selection import margin, reduced_costs


class Patch:
    """A window on the area with a closed border. Its arrays are flat.

    With `ranked`, the centre is the zone's most interesting cell, and better ones are closed. That
    is for goals that ignore the spread: it gives each zone one centre, and not one for each cell.
    """

    def __init__(self, area: Area, centre: int, max_spread: float, ranked: bool) -> None:
        # A zone that reaches r cells away has a cell at each of 1 … r on the way.
        by_spread = math.sqrt(2 * max(max_spread, 0) / min(area.narrowest))
        reach = int(min(area.max_cells - 1, by_spread))
        row, column = int(area.rows[centre]), int(area.columns[centre])
        top, left = max(row - reach - 1, 0), max(column - reach - 1, 0)
        units = area.index[top : row + reach + 2, left : column + reach + 2]
        down = np.abs(np.arange(top, top + units.shape[0]) - row)[:, None]
        across = np.abs(np.arange(left, left + units.shape[1]) - column)
        is_open = (units >= 0) & (area.group[units] == area.group[centre])
        is_open &= (down + across < area.max_cells) & (down <= reach) & (across <= reach)
        if ranked:
            is_open &= area.rank[units] >= area.rank[centre]
        stretch = area.stretch[centre]
        self.shape = units.shape
        self.root = (row - top) * units.shape[1] + column - left
        self.units: Ints = units.ravel()
        self.values = area.values[self.units]
        self.distances = length(down / stretch, across * stretch).ravel()
        self._closed = np.where(is_open.ravel(), 0.0, -math.inf)

    def gains(self, weights: Weights) -> Floats:
        return weights.gain(self.values, self.distances) + self._closed

    def tightened(
        self, gains: Floats, sizes: tuple[int, int], discount: float, control: Control
    ) -> Floats:
        """Gains that give no connected zone a lower total, and the best split zones a lower one.

        Connecting takes cells that a split zone would leave, so the best price on size lies some
        `discount` below the split zone's.
        """
        price = margin(gains, *sizes) - discount
        moats = grow_moats((gains - price).reshape(self.shape), self.root, control)
        return gains if moats is None else moats.weights + price

    def useful(self, gains: Floats, sizes: tuple[int, int], min_gain: float) -> Ints:
        """The units, centre first, that a zone with a total of at least `min_gain` can hold."""
        losses, spare = reduced_costs(gains, self.root, sizes, min_gain)
        return self.units[self._within(losses, spare, sizes[1])]

    def _within(self, losses: Floats, allowed: float, max_cells: int) -> Ints:
        """The cells, root first, that a path from the root reaches within the `allowed` loss."""
        loss, width = losses.data, self.shape[1]
        steps = (-width, -1, 1, width)
        cheap, heap = {self.root}, [(0.0, self.root)]
        while heap:
            spent, cell = heapq.heappop(heap)
            for step in steps:
                other = cell + step
                if other not in cheap and spent + loss[other] <= allowed and loss[other] < math.inf:
                    cheap.add(other)
                    heapq.heappush(heap, (spent + loss[other], other))
        reached, wave = [self.root], [self.root]
        cheap.remove(self.root)
        for _ in range(max_cells - 1):
            wave = sorted({cell + step for cell in wave for step in steps} & cheap)
            if not wave:
                break
            cheap.difference_update(wave)
            reached += wave
        return np.array(reached)
