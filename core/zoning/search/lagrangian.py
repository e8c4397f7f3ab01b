"""The Lagrangian relaxation of the rule that no cell is in two zones.

With a multiplier μ_i ≥ 0 on each cell, and g_ki the gain of cell i about centre k:

    W_k(μ) = max over zones Z about k of Σ_{i ∈ Z} (g_ki − μ_i)
    objective ≤ Σ μ_i + the sum of the c greatest W_k(μ)

`worth` gives the W_k.
"""

from __future__ import annotations

import heapq
import math
from functools import partial

import numpy as np
from scipy import optimize, special

from ...arrays import Floats, Ints
from .. import tuning
from ..problem import Zone
from .candidate_lists import CandidateLists
from .cardinality import max_spread
from .centre import FIRST_GUESS, Centres
from .centre_tree import CentreTree
from .goal import Goal
from .lbfgs import minimise_nonnegative
from .patch import Patch
from .selection import best_first, reduced_costs, zone_gain
from .state import Search


class Lagrangian:
    def __init__(
        self, tree: CentreTree, ceilings: Floats, multipliers: Floats, search: Search
    ) -> None:
        self.tree, self.area, self._search = tree, tree.area, search
        self.multipliers = multipliers
        self._ceilings = ceilings.copy()  # on the gain of a centre's zone, before prices
        self._sizes = (self.area.min_cells, self.area.max_cells)
        self._certified = np.zeros(len(self.area), bool)
        self._listed = CandidateLists(tree, search.zones)

    def worth(self, multipliers: Floats | None = None) -> Floats:
        """For each centre, a bound on its zone's gain at these prices."""
        multipliers, centres = (
            self.multipliers if multipliers is None else multipliers,
            self._listed.centres,
        )
        worth = np.minimum(self._ceilings, self.tree.bounds) - multipliers
        worth[centres] = np.minimum(worth[centres], self._listed.worth(multipliers))
        return worth

    def bound(self) -> tuple[float, float]:
        """A bound on any plan's gain, and the worth of the last centre that it counts."""
        worth = self.worth()
        best = worth[best_first(worth, self._search.zones)]
        return float(self.multipliers.sum() + best.sum()), float(best[-1])

    def list_above(self, level: float) -> None:
        """Lists the centres worth more than `level`, or as many of the best as will fit."""
        self.tree.refine(level, self._search.control)
        worth = np.where(self._listed.row < 0, self.worth(), -math.inf)
        new = best_first(worth, self._listed.room)
        self._listed.add(np.sort(new[worth[new] > level]), self._search.control)

    def tighten_above(self, level: float) -> None:
        """Makes the rows of the centres worth more than `level` respect connectedness."""
        self._ceilings = self.worth(np.zeros(len(self.area)))  # Keep what the old rows prove.
        worth = np.where(self._listed.row >= 0, self.worth(), -math.inf)
        centres = best_first(worth, int(np.count_nonzero(worth > level)))
        leaders = [level] * (
            tuning.LEADERS_PER_ZONE * self._search.zones
        )  # a heap of the best so far
        for centre in centres.tolist():
            level = leaders[0]
            if worth[centre] <= level or self._search.control.expired():
                break
            patch, gains = self._connected_gains(centre, level)
            tighter = zone_gain(gains, patch.root, self._sizes)
            heapq.heappushpop(leaders, min(tighter, worth[centre]))
            if tighter < worth[centre] - 1e-9 * abs(worth[centre]):
                self._listed.replace(patch.units, gains + self.multipliers[patch.units], patch.root)

    def certify_above(self, level: float) -> list[Zone]:
        """Caps each centre worth more than `level` by solving its best connected zone alone.

        Gives the zones that it found.
        """
        search, goal = self._search, Goal(self.tree.weights)
        worth = np.where(self._certified, -math.inf, self.worth())
        centres = best_first(
            worth, int(np.count_nonzero(worth > search.incumbent.cutoff_at(level)))
        )
        zones: list[Zone] = []
        start, reach = FIRST_GUESS, max_spread(self.area, search)
        for centre in centres.tolist():
            if search.control.expired():
                break
            alone = search.for_one_zone(goal, level + self.multipliers[centre])
            solver = Centres(self.area, alone, goal.relaxed(0.0), reach, start=start)
            bound = math.inf
            for step in solver.steps(centre):
                if (
                    bound := min(bound, step)
                ) <= alone.incumbent.cutoff or search.control.expired():
                    break
            self._ceilings[centre] = min(self._ceilings[centre], alone.incumbent.rounded(bound))
            self._certified[centre] = alone.plan is not None or bound > alone.incumbent.cutoff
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
        gains = (
            self.tree.weights.gain(area.values, area.distances(centre, units)) - self.multipliers
        )
        losses, spare = reduced_costs(gains, centre, self._sizes, min_gain)
        return np.append(centre, units[(losses <= spare) & (units != centre)])

    def minimise(self, target: float) -> tuple[float, float] | None:
        """Moves the prices to lower the bound, down to `target` at most.

        The choice of the best centres is smoothed, less at each stage, so that a quasi-Newton
        method can be used. Gives the interest and spread of the last mix of zones.
        """
        area, zones, control = self.area, self._search.zones, self._search.control
        best, listed = self.bound()[0], self._listed
        mix: tuple[float, float] | None = None
        if len(listed.centres) <= zones or not math.isfinite(best - target) or best <= target:
            return mix
        caps = np.minimum(self._ceilings, self.tree.bounds)
        unlisted = caps[listed.row < 0].max(initial=-math.inf)
        traded = np.union1d(listed.units, listed.centres)
        multipliers = np.zeros(len(area))

        def smoothed(point: Floats, softness: float) -> tuple[float, Floats]:
            nonlocal best, mix
            multipliers[traded] = point
            worth = listed.worth(multipliers)
            bound = multipliers.sum() + np.maximum(worth[best_first(worth, zones)], unlisted).sum()
            if bound < best:
                best, self.multipliers = float(bound), multipliers.copy()
            level = _level(worth, zones, softness, unlisted)
            share = special.expit((worth - level) / softness)
            demand, interest, spread = listed.demand(multipliers, share)
            whole = zones / max(share.sum(), 1e-9)
            mix = (whole * interest, whole * spread)
            total = multipliers.sum() + zones * level
            total += softness * np.logaddexp(0, (worth - level) / softness).sum()
            return total, 1 - demand[traded]

        def done() -> bool:
            return best <= target or control.expired()

        point, softness = self.multipliers[traded], (best - target) / zones / 8
        for _ in range(tuning.SMOOTHING_STAGES):
            before = best
            function = partial(smoothed, softness=softness)
            point = minimise_nonnegative(
                function, point, softness / area.max_cells, tuning.STEPS_PER_STAGE, done
            )
            softness /= 2.5
            if done() or 0 < before - best < (best - target) / 50:
                break
        return mix

    def _connected_gains(self, centre: int, enough: float) -> tuple[Patch, Floats]:
        """Priced gains, tightened by moats until the zone's total is below `enough`."""
        area, search, weights = self.area, self._search, self.tree.weights
        patch = Patch(area, centre, max_spread(area, search), search.goal.ignores_spread)
        plain = best = patch.gains(weights) - self.multipliers[patch.units]
        least = zone_gain(plain, patch.root, self._sizes)
        for discount in tuning.DISCOUNTS:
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
