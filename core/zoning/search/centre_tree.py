"""Branch and bound over the centres, for the weighted sum of one zone that may fall apart.

About centre k, the best zone takes the greatest gains g_ki = λ·v_i − (1 − λ)·d(k, i). For a box B
of centres, d(B, i) ≤ d(k, i) in its place gives a bound on them all. A quadtree opens only the
boxes that can still matter; at a leaf the values are exact.
"""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...control import Control
from .. import tuning
from ..problem import length
from .area import Area
from .goal import Weights
from .selection import best_first, best_selection, best_sums, margin
from .shift_bound import shift_bounds

# The negated bound, a tie-break, the centres, and the candidates for their zones.
_Box = tuple[float, int, Ints, Ints]


class CentreTree:
    def __init__(self, area: Area, weights: Weights) -> None:
        self.area = area
        self.weights = weights
        self.best_gain = -math.inf
        self.best_units = np.zeros(0, np.intp)  # the zone that has it, centre first
        self._margin = 0.0  # the price on size that suits that zone
        self._leaves = 0
        self._exact = np.zeros(len(area), bool)
        self._gains = weights.interest * area.values
        self._down, self._across = area.coordinates
        self._order = itertools.count(0, -1)  # Among equal bounds, the newest box comes first.
        # There may be thousands of groups, so each starts with a rough bound and no candidates.
        sizes = np.where(
            area.best_in_group > 0,
            np.minimum(np.bincount(area.group), area.max_cells),
            area.min_cells,
        )
        rough = weights.gain(area.best_in_group * sizes, area.least_spread[area.min_cells - 1])
        self.bounds: Floats = rough[area.group]  # for each centre; they only ever fall
        self._boxes: list[_Box] = [
            (-bound, next(self._order), members, members[:0])
            for bound, members in zip(rough.tolist(), area.members)
        ]
        heapq.heapify(self._boxes)

    @property
    def best(self) -> tuple[float, float]:
        """The interest and spread of the best zone."""
        units = self.best_units
        return self.area.values[units].sum(), self.area.distances(units[0], units).sum()

    def find_best(self, control: Control) -> None:
        """Finds the best zone, or, if time is up, some zone."""
        while self._boxes and -self._boxes[0][0] > self.best_gain + 1e-12 * abs(self._boxes[0][0]):
            if control.expired() and len(self.best_units):
                return
            self._open(self.best_gain, control)

    def refine(self, floor: float, control: Control) -> None:
        """Makes every bound above `floor` exact, as far as time allows."""
        while self._boxes and -self._boxes[0][0] > floor and not control.expired():
            self._open(floor, control)

    def best_centre(self, allowed: Mask, control: Control) -> int:
        """The best of some centres, or a good one if time is up."""
        known = -math.inf
        for opened in itertools.count():
            if opened % 16 == 0:
                known = self.bounds[self._exact & allowed].max(initial=-math.inf)
            if not self._boxes or -self._boxes[0][0] <= known + 1e-9 or control.expired():
                break
            self._open(known, control)
        return int(np.where(allowed, self.bounds - 1e-6 * ~self._exact, -math.inf).argmax())

    def _open(self, floor: float, control: Control) -> None:
        """Splits the best box, for its centres above `floor`. With no floor, goes on to a leaf."""
        _, order, centres, candidates = heapq.heappop(self._boxes)
        if not len(candidates):
            candidates = centres
        above = self.bounds[centres] > floor
        if np.count_nonzero(above) < len(centres) / 2:
            rest, centres = centres[~above], centres[above]
            heapq.heappush(self._boxes, (-float(self.bounds[rest].max()), order, rest, candidates))
            if not len(centres):
                return
        dive = floor == -math.inf
        while not self._is_leaf(len(centres), len(candidates)):
            rows, columns = self._down[centres], self._across[centres]
            lower = rows > (rows.min() + rows.max()) / 2
            right = columns > (columns.min() + columns.max()) / 2
            quarters = (lower & right, lower & ~right, ~lower & right, ~lower & ~right)
            boxes = sorted(self._box(centres[each], candidates) for each in quarters if each.any())
            if dive:
                _, _, centres, candidates = boxes.pop(0)
            for box in boxes:
                heapq.heappush(self._boxes, box)
            if not dive:
                return
        self._solve_leaf(centres, candidates)
        self._leaves += 1
        if self._leaves in tuning.SHIFT_BOUND_AFTER_LEAVES:
            self._sweep(control)

    def _is_leaf(self, centres: int, candidates: int) -> bool:
        close_together = centres <= tuning.LEAF_CENTRES and candidates <= 40 * (
            self.area.max_cells + centres
        )
        return centres == 1 or centres * candidates <= (
            tuning.LEAF_ENTRIES if close_together else tuning.FEW_ENTRIES
        )

    def _sweep(self, control: Control) -> None:
        """Worth it only while many centres could still be the best."""
        open_centres = np.count_nonzero(self.bounds > self.best_gain)
        work = open_centres * (tuning.SHIFT_WORK_PER_CENTRE + 20 * self.area.max_cells)
        swept = shift_bounds(self.area, self.weights, self._margin, work, control)
        if swept is not None:
            np.minimum(self.bounds, swept, out=self.bounds)

    def _box(self, centres: Ints, candidates: Ints) -> _Box:
        area, price, most = self.area, self.weights.spread, self.area.max_cells
        candidates, near = self.contenders(centres, candidates, most)
        gains = self._gains[candidates]
        hopeful = gains - price * near
        # Two bounds for each size: every cell at its least distance from the box; and the
        # spread of a disc, plus what a cell adds by lying beyond that disc.
        beyond = gains - price * np.maximum(near - area.nearest[-1], 0)
        direct, by_disc = (np.cumsum(each[best_first(each, most)]) for each in (hopeful, beyond))
        by_size = np.minimum(direct, by_disc - price * area.least_spread[: len(by_disc)])
        bound = float(by_size[area.min_cells - 1 :].max(initial=-math.inf))
        self.bounds[centres] = bounds = np.minimum(self.bounds[centres], bound)
        return -float(bounds.max()), next(self._order), centres, candidates

    def contenders(self, centres: Ints, candidates: Ints, count: int) -> tuple[Ints, Floats]:
        """The centres, and the candidates that can be among the best `count` for one of them.

        Also gives their least distances from the box of the centres.
        """
        area, price = self.area, self.weights.spread
        rows, columns = self._down[centres], self._across[centres]
        top, bottom, left, right = rows.min(), rows.max(), columns.min(), columns.max()
        half_height, half_width = (bottom - top) / 2, (right - left) / 2
        down = np.abs(self._down[candidates] - (top + half_height))
        across = np.abs(self._across[candidates] - (left + half_width))
        stretch = area.stretch[centres]
        thin, wide = stretch.min(), stretch.max()
        rows_off = np.maximum(down - half_height, 0)
        columns_off = np.maximum(across - half_width, 0)
        near = length(rows_off / wide, columns_off * thin)
        if len(candidates) <= count:
            return candidates, near
        gains = self._gains[candidates]
        sure = gains - price * length((down + half_height) / thin, (across + half_width) * wide)
        if area.problem.connected:
            gains[rows_off + columns_off >= area.max_cells] = -math.inf
            # A cell stands in for others only if every centre reaches it. A smaller box would
            # otherwise drop it, and be left without them.
            sure[down + half_height + across + half_width >= area.max_cells] = -math.inf
        certain = np.argpartition(sure, -count)[-count:]
        keep = gains - price * near > sure[certain].min()
        keep[certain] = gains[certain] > -math.inf
        keep[np.searchsorted(candidates, centres)] = True
        return candidates[keep], near[keep]

    def gains(self, centres: Ints, candidates: Ints) -> Floats:
        """A row for each centre, with −∞ for the centre itself."""
        stretch = self.area.stretch[centres, None]
        gains = length(
            (self._down[candidates] - self._down[centres, None]) / stretch,
            (self._across[candidates] - self._across[centres, None]) * stretch,
        )
        gains *= -self.weights.spread
        gains += self._gains[candidates]
        gains[np.arange(len(centres)), np.searchsorted(candidates, centres)] = -math.inf
        return gains

    def _solve_leaf(self, centres: Ints, candidates: Ints) -> None:
        area, gains = self.area, self.gains(centres, candidates)
        self._exact[centres] = True
        others = (area.min_cells - 1, area.max_cells - 1)
        totals = self._gains[centres] + best_sums(gains, *others)
        self.bounds[centres] = np.minimum(totals, self.bounds[centres])
        best = int(totals.argmax())
        if totals[best] > self.best_gain:
            self.best_gain = float(totals[best])
            chosen = candidates[best_selection(gains[best], *others)]
            self.best_units = np.append(centres[best], chosen)
            self._margin = margin(gains[best], *others)
