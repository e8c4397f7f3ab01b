"""The best zone for one centre under a side condition, without connectedness.

It is a knapsack with a fixed number of items. For n cells and any slope s, the interest is at
most s·S + the sum of the n greatest v_i − s·d_i, where S limits the spread. Dynamic
programming explores the departures from the best weighted sum, the cheapest first.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from .. import tuning
from .area import Area
from .goal import COMPACTNESS, Goal
from .selection import best_first

_OCTAVES = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 8, 16])
SLOPES = np.exp2(np.concatenate([-_OCTAVES[::-1], [0], _OCTAVES]))


class TooManyStates(Exception):
    """The knapsack is better left to a solver."""


class Knapsack:
    def __init__(self, area: Area, centre: int, slope: float) -> None:
        self.centre = centre
        self.units, self._distances = _undominated(area, centre)
        self._values = area.values[self.units]
        self._own = float(area.values[centre])
        self._slopes = slope * SLOPES
        self.sizes = np.arange(area.min_cells, min(area.max_cells, len(self.units) + 1) + 1)
        # The interest and spread of the best weighted sum, for each slope and size.
        losses = self._slopes[:, None] * self._distances - self._values
        order = np.argsort(losses, axis=1)[:, : area.max_cells - 1]
        totals = np.zeros((2, len(SLOPES), order.shape[1] + 1))
        np.cumsum((self._values[order], self._distances[order]), axis=2, out=totals[:, :, 1:])
        self._interest = self._own + totals[0][:, self.sizes - 1]
        self._spread = totals[1][:, self.sizes - 1]

    def bounds(self, goal: Goal) -> Floats:
        """A bound on the objective for each of `sizes`."""
        return self._table(goal).min(axis=0)

    def solve(
        self, goal: Goal, cutoff: float, above: Callable[[float], float]
    ) -> tuple[float, Ints] | None:
        """The best objective above `cutoff` and its units, if there is one."""
        table = self._table(goal)
        bounds, best = table.min(axis=0), None
        allowed = goal.side.gain(self._interest, self._spread) >= goal.floor
        known = np.where(allowed, goal.objective.gain(self._interest, self._spread), -math.inf)
        row, column = np.unravel_index(known.argmax(), known.shape)
        if known[row, column] > cutoff:
            gains = self._values - self._slopes[row] * self._distances
            best = float(known[row, column]), best_first(gains, self.sizes[column] - 1)
            cutoff = above(best[0])
        for column in np.argsort(-bounds).tolist():
            if bounds[column] <= cutoff:
                break
            multiplier = self._multipliers(goal)[table[:, column].argmin()]
            better = self._depart(goal, self.sizes[column] - 1, multiplier, cutoff, above)
            if better is not None:
                best, cutoff = better, above(better[0])
        return None if best is None else (best[0], np.append(self.centre, self.units[best[1]]))

    def _multipliers(self, goal: Goal) -> Floats:
        return self._slopes if goal.side == COMPACTNESS else 1 / self._slopes

    def _table(self, goal: Goal) -> Floats:
        spare = goal.side.gain(self._interest, self._spread) - goal.floor
        objective = goal.objective.gain(self._interest, self._spread)
        return objective + self._multipliers(goal)[:, None] * spare

    def _depart(
        self,
        goal: Goal,
        count: int,
        multiplier: float,
        cutoff: float,
        above: Callable[[float], float],
    ) -> tuple[float, Ints] | None:
        """The best `count` items, by flipping items in or out of the relaxation's choice."""
        profit = goal.objective.gain(self._values, self._distances)
        side = goal.side.gain(self._values, self._distances)
        gains = profit + multiplier * side
        order = np.argsort(-gains, kind="stable")
        sign = np.ones(len(gains))
        sign[order[:count]] = -1
        edge = gains[order[max(count - 1, 0) : count + 1]].mean() if len(gains) else 0.0
        loss = np.abs(gains - edge)
        # A state is: items too many, objective, spare in the side condition, loss from the bound.
        flips = np.stack([sign, sign * profit, sign * side, loss])
        objective = goal.objective.gain(self._own, 0.0) + profit[order[:count]].sum()
        spare = goal.side.gain(self._own, 0.0) + side[order[:count]].sum() - goal.floor
        bound = objective + multiplier * spare
        states = np.array([[0.0], [objective], [spare], [0.0]])
        history: list[tuple[int, Ints]] = []
        best = (objective, 0, 0) if spare >= 0 and objective > cutoff else None
        if best is not None:
            cutoff = above(objective)
        for item in np.argsort(loss, kind="stable").tolist():
            # A state needs a flip for each item too many or too few, and two if it has neither.
            needed = np.where(states[0] == 0, 2, np.abs(states[0]))
            alive = np.flatnonzero(states[3] + needed * loss[item] < bound - cutoff)
            if not len(alive):
                break
            if len(alive) > tuning.MAX_STATES:
                raise TooManyStates
            kept = states[:, alive]
            states = np.concatenate([kept, kept + flips[:, item, None]], axis=1)
            survivors = _frontier(states)
            states = states[:, survivors]
            origins = np.concatenate([alive, ~alive])[survivors]  # negative where flipped
            history.append((item, origins))
            complete = np.where((states[0] == 0) & (states[2] >= 0), states[1], -math.inf)
            state = int(complete.argmax())
            if complete[state] > cutoff:
                best = (float(complete[state]), len(history), state)
                cutoff = above(best[0])
        if best is None:
            return None
        value, steps, state = best
        chosen = sign < 0
        for item, origins in reversed(history[:steps]):
            state = int(origins[state])
            if state < 0:
                chosen[item], state = not chosen[item], ~state
        return value, np.flatnonzero(chosen)


def _frontier(states: Floats) -> Ints:
    """The states that no other with as many items beats in both objective and spare."""
    order = np.lexsort((-states[1], -states[2], states[0]))
    objective = states[1, order] - states[1].min()
    span = objective.max() or 1.0
    key = objective / span + 2 * states[0, order]  # Each count of items has a stretch of its own.
    keep = np.ones(len(order), bool)
    keep[1:] = key[1:] > np.maximum.accumulate(key)[:-1] + 1e-12
    return order[keep]


def _undominated(area: Area, centre: int) -> tuple[Ints, Floats]:
    """Drops the units for which a zone's worth of others are both nearer and as interesting."""
    units = area.members[area.group[centre]]
    if area.problem.connected and len(units) > (2 * area.max_cells) ** 2:
        row, column, reach = area.rows[centre], area.columns[centre], area.max_cells
        window = area.index[
            max(row - reach, 0) : row + reach, max(column - reach, 0) : column + reach
        ]
        units = window[(window >= 0) & (area.group[window] == area.group[centre])].astype(np.intp)
    units = units[units != centre]
    distances, count = area.distances(centre, units), area.max_cells - 1
    if count == 0:
        return units[:0], distances[:0]
    values, radius = area.values[units], float(area.nearest[-1]) + 1e-9
    while len(units) > count and not (inner := distances <= radius).all():
        if np.count_nonzero(inner) >= count:
            keep = inner | (values > np.partition(values[inner], -count)[-count])
            units, distances, values = units[keep], distances[keep], values[keep]
        radius = max(radius * 1.5, distances[distances > radius].min(initial=math.inf))
    return units, distances
