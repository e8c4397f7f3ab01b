"""Bounds on a plan of several zones, by putting a price on each cell.

The rule that no cell is used twice is relaxed. Each centre then takes its best cells at their
prices, and the best centres, plus the sum of all prices, bound every plan.
"""

from __future__ import annotations

import heapq
import math
from functools import partial

import numpy as np
from scipy import optimize, special

from ..arrays import Floats, Ints
from .centre import FIRST_GUESS, Centres
from .descent import descend
from .goal import Goal
from .limits import max_spread
from .patch import Patch
from .problem import Zone
from .search import Search
from .selection import best_first, best_sums, reduced_costs, zone_gain
from .survey import Survey

MAX_ENTRIES = 2_000_000
TILE = 8
LEADERS_PER_ZONE = 40
DISCOUNTS = (0.02, 0.07, 0.0, 0.15)  # to try for the moats, as shares of the range of values
STAGES, STEPS_PER_STAGE = 6, 40


class Market:
    """A *listed* centre has a row of its best units and their gains. Others have only a cap."""

    def __init__(self, survey: Survey, ceilings: Floats, prices: Floats, search: Search) -> None:
        self.survey, self.area, self._search = survey, survey.area, search
        self.prices = prices
        self._ceilings = ceilings.copy()  # on the gain of a centre's zone, before prices
        area = self.area
        self._sizes = (area.min_cells, area.max_cells)
        self._width = min(area.problem.zones, 3) * area.max_cells + 8
        self._certified = np.zeros(len(area), bool)
        self._row = np.full(len(area), -1)
        self._centres: Ints = np.zeros(0, np.intp)
        self._own: Floats = np.zeros(0)
        self._units: Ints = np.zeros((0, self._width), np.intp)
        self._gains: Floats = np.zeros((0, self._width))
        self._rest: Floats = np.zeros(0)  # No unit outside a row gains more than this.

    def worth(self, prices: Floats | None = None) -> Floats:
        """For each centre, a bound on its zone's gain at these prices."""
        prices = self.prices if prices is None else prices
        worth = np.minimum(self._ceilings, self.survey.bounds) - prices
        rows = self._own - prices[self._centres] + best_sums(self._priced(prices), *self._others)
        worth[self._centres] = np.minimum(worth[self._centres], rows)
        return worth

    def bound(self) -> tuple[float, float]:
        """A bound on any plan's gain, and the worth of the last centre that it counts."""
        worth = self.worth()
        best = worth[best_first(worth, self.area.problem.zones)]
        return float(self.prices.sum() + best.sum()), float(best[-1])

    def list_above(self, level: float) -> None:
        """Lists the centres worth more than `level`, or as many of the best as there is room for."""
        self.survey.refine(level, self._search.control)
        worth = np.where(self._row < 0, self.worth(), -math.inf)
        new = best_first(worth, MAX_ENTRIES // self._width - len(self._centres))
        self._list(np.sort(new[worth[new] > level]))

    def tighten_above(self, level: float) -> None:
        """Makes the rows of the centres worth more than `level` respect connectedness."""
        worth = np.where(self._row >= 0, self.worth(), -math.inf)
        centres = best_first(worth, int(np.count_nonzero(worth > level)))
        leaders = [level] * (LEADERS_PER_ZONE * self._search.zones)  # a heap of the best so far
        for centre in centres.tolist():
            level = leaders[0]
            if worth[centre] <= level or self._search.control.expired():
                break
            patch, gains = self._connected_gains(centre, level)
            tighter = zone_gain(gains, patch.root, self._sizes)
            heapq.heappushpop(leaders, min(tighter, worth[centre]))
            if tighter >= worth[centre] - 1e-9 * abs(worth[centre]):
                continue
            gains = gains + self.prices[patch.units]
            row = self._row[centre]
            self._ceilings[centre] = min(self._ceilings[centre], self._row_gain(row))
            self._own[row], gains[patch.root] = gains[patch.root], -math.inf
            best = best_first(gains, self._width)
            self._units[row], self._gains[row] = centre, -math.inf
            self._units[row, : len(best)] = np.maximum(patch.units[best], 0)
            self._gains[row, : len(best)] = gains[best]
            self._rest[row] = self._gains[row, -1]

    def certify_above(self, level: float) -> list[Zone]:
        """Caps each centre worth more than `level` by solving its best connected zone alone.

        Gives the zones that it found.
        """
        search, goal = self._search, Goal(self.survey.weights)
        worth = np.where(self._certified, -math.inf, self.worth())
        centres = best_first(worth, int(np.count_nonzero(worth > search.above(level))))
        zones: list[Zone] = []
        start, reach = FIRST_GUESS, max_spread(self.area, search)
        for centre in centres.tolist():
            if search.control.expired():
                break
            alone = search.for_one_zone(goal, level + self.prices[centre])
            solver = Centres(self.area, alone, goal.relaxed(0.0), reach, start=start)
            bound = math.inf
            for step in solver.steps(centre):
                if (bound := min(bound, step)) <= alone.exact_cutoff or search.control.expired():
                    break
            self._ceilings[centre] = min(self._ceilings[centre], alone.rounded_down(bound))
            self._certified[centre] = alone.plan is not None or bound > alone.exact_cutoff
            zones += [] if alone.plan is None else alone.plan.zones
            start = solver.start
        return zones

    def block(self, centre: int, min_gain: float) -> Ints | None:
        """The units, centre first, of the zones here that gain `min_gain` at the prices."""
        area = self.area
        if area.problem.connected:
            patch, gains = self._connected_gains(centre, min_gain)
            if zone_gain(gains, patch.root, self._sizes) < min_gain - 1e-12 * abs(min_gain):
                return None
            return patch.useful(gains, self._sizes, min_gain)
        units = np.arange(len(area))
        gains = self.survey.weights.gain(area.values, area.distances(centre, units)) - self.prices
        losses, spare = reduced_costs(gains, centre, self._sizes, min_gain)
        return np.append(centre, units[(losses <= spare) & (units != centre)])

    def settle(self, target: float) -> tuple[float, float] | None:
        """Moves the prices to lower the bound, down to `target` at most.

        The choice of the best centres is smoothed, less at each stage, so that a quasi-Newton
        method can be used. Gives the interest and spread of the last mix of zones.
        """
        area, zones, control = self.area, self.area.problem.zones, self._search.control
        best = self.bound()[0]
        mix: tuple[float, float] | None = None
        if len(self._centres) <= zones or not math.isfinite(best - target) or best <= target:
            return mix
        caps = np.minimum(self._ceilings, self.survey.bounds)
        unlisted = caps[self._row < 0].max(initial=-math.inf)
        traded = np.union1d(self._units, self._centres)
        prices = np.zeros(len(area))

        def smoothed(point: Floats, softness: float) -> tuple[float, Floats]:
            nonlocal best, mix
            prices[traded] = point
            priced = self._priced(prices)
            worth = self._own - prices[self._centres] + best_sums(priced, *self._others)
            bound = prices.sum() + np.maximum(worth[best_first(worth, zones)], unlisted).sum()
            if bound < best:
                best, self.prices = float(bound), prices.copy()
            level = _level(worth, zones, softness, unlisted)
            share = special.expit((worth - level) / softness)
            use, mix = self._use(priced, share)
            total = prices.sum() + zones * level
            total += softness * np.logaddexp(0, (worth - level) / softness).sum()
            return total, 1 - use[traded]

        def done() -> bool:
            return best <= target or control.expired()

        point, softness = self.prices[traded], (best - target) / zones / 8
        for _ in range(STAGES):
            before = best
            function = partial(smoothed, softness=softness)
            point = descend(function, point, softness / area.max_cells, STEPS_PER_STAGE, done)
            softness /= 2.5
            if done() or 0 < before - best < (best - target) / 50:
                break
        return mix

    @property
    def _others(self) -> tuple[int, int]:
        return self._sizes[0] - 1, self._sizes[1] - 1

    def _priced(self, prices: Floats) -> Floats:
        return np.maximum(self._gains - prices[self._units], self._rest[:, None])

    def _row_gain(self, row: int) -> float:
        return float(self._own[row] + best_sums(self._gains[row, None], *self._others)[0])

    def _use(self, priced: Floats, share: Floats) -> tuple[Floats, tuple[float, float]]:
        """How much of each unit the centres take, each by its share; and what they get."""
        area, (least, most) = self.area, self._others
        rows = np.flatnonzero(share > 1e-4)
        gains, units, centres = priced[rows], self._units[rows], self._centres[rows]
        count = np.clip(np.count_nonzero(gains > 0, axis=1), least, most)[:, None]
        last = np.take_along_axis(-np.sort(-gains, axis=1), np.maximum(count - 1, 0), 1)
        # Moats leave many units tied. Pricing only some of those would change nothing, so the
        # last places are spread over them all.
        noise = 1e-9 * self._search.scale
        above = gains > last + noise
        tied = ~above & (gains >= last - noise)
        part = (count - above.sum(axis=1, keepdims=True)) / tied.sum(axis=1, keepdims=True)
        taken = (above + tied * part) * share[rows, None]
        listed = taken * (gains > self._rest[rows, None])
        use = np.bincount(units.ravel(), listed.ravel(), len(area)).astype(float)
        use[centres] += share[rows]
        interest = (taken * area.values[units]).sum() + share[rows] @ area.values[centres]
        spread = (taken * area.distances(centres[:, None], units)).sum()
        whole = area.problem.zones / max(share.sum(), 1e-9)
        return use, (whole * interest, whole * spread)

    def _list(self, centres: Ints) -> None:
        area, width = self.area, self._width
        tiles = np.stack([area.group, area.rows // TILE, area.columns // TILE], axis=1)[centres]
        tile = np.unique(tiles, axis=0, return_inverse=True)[1].ravel()
        units = np.repeat(centres[:, None], width, axis=1)
        gains = np.full(units.shape, -math.inf)
        rest = np.full(len(centres), -math.inf)
        for rows in np.split(np.argsort(tile, kind="stable"), np.cumsum(np.bincount(tile))[:-1]):
            if not len(rows) or self._search.control.expired():
                return
            here = centres[rows]
            members = area.members[area.group[here[0]]]
            candidates, _ = self.survey.contenders(here, members, width + 1)
            all_gains = self.survey.gains(here, candidates)
            best = np.argsort(-all_gains, axis=1)[:, :width]
            units[rows, : best.shape[1]] = candidates[best]
            gains[rows, : best.shape[1]] = np.take_along_axis(all_gains, best, 1)
            rest[rows] = gains[rows, -1]
        self._row[centres] = len(self._centres) + np.arange(len(centres))
        self._centres = np.append(self._centres, centres)
        self._own = np.append(self._own, self.survey.weights.interest * area.values[centres])
        self._units = np.concatenate([self._units, units])
        self._gains = np.concatenate([self._gains, gains])
        self._rest = np.append(self._rest, rest)

    def _connected_gains(self, centre: int, enough: float) -> tuple[Patch, Floats]:
        """Priced gains, tightened by moats until the zone's total is below `enough`, if it can be."""
        area, search, weights = self.area, self._search, self.survey.weights
        patch = Patch(area, centre, max_spread(area, search), search.goal.ignores_spread)
        plain = best = patch.gains(weights) - self.prices[patch.units]
        least = zone_gain(plain, patch.root, self._sizes)
        for discount in DISCOUNTS:
            if least < enough:
                break
            step = discount * weights.gain(area.value_range, -1.0)
            gains = patch.tightened(plain, self._sizes, step, search.control)
            if (total := zone_gain(gains, patch.root, self._sizes)) < least:
                best, least = gains, total
        return patch, best


def _level(worth: Floats, count: int, softness: float, lowest: float) -> float:
    """The worth at which the centres' smoothed shares add up to `count`."""
    ordered = worth[best_first(worth, count + 1)]
    edge = ordered[np.isfinite(ordered)][-1]
    low, high = edge - 40 * softness, ordered[count - 1] + 40 * softness
    near = worth[worth > low - 20 * softness]

    def excess(level: float) -> float:
        return float(special.expit((near - level) / softness).sum() - count)

    if excess(low) <= 0 or excess(high) >= 0:
        return float(max(low if excess(low) <= 0 else high, lowest))
    return float(max(optimize.brentq(excess, low, high, xtol=1e-4 * softness), lowest))
