"""What any plan must have to beat the best so far, from its number of cells alone.

A plan of n cells has at most the sum V(n) of the n best values, and at least the spread D(n) of
equal discs. So its objective is at most max over n of λ·V(n) − (1 − λ)·D(n).
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints
from .area import Area
from .goal import COMPACTNESS, INTEREST
from .state import Search


def min_interest(area: Area, search: Search) -> float:
    goal, weights = search.goal, search.goal.objective
    if goal.side == INTEREST:
        return goal.floor
    if weights.interest == 0:
        return -math.inf
    least = search.zones * float(area.least_spread[area.min_cells - 1])
    return (search.incumbent.cutoff + weights.spread * least) / weights.interest


def max_spread(area: Area, search: Search) -> float:
    """For one zone of the plan."""
    goal, weights, zones = search.goal, search.goal.objective, search.zones
    if goal.side == COMPACTNESS:
        total = -goal.floor
    elif weights.spread == 0:
        total = math.inf
    else:
        most = float(area.most_interest[zones * area.min_cells - 1 :].max())
        total = (weights.interest * most - search.incumbent.level) / weights.spread
    return total - (zones - 1) * float(area.least_spread[area.min_cells - 1]) + 1e-9


def bound_by_size(area: Area, search: Search) -> float:
    """A bound from the best cells anywhere, arranged as discs. On level ground it is exact."""
    return float(_by_size(area, search)[1].max(initial=-math.inf))


def zone_sizes(area: Area, search: Search) -> tuple[int, int] | None:
    """The least and greatest size of a zone, or None if no size will do."""
    totals, bounds = _by_size(area, search)
    totals, others = totals[bounds > search.incumbent.cutoff], search.zones - 1
    if not len(totals):
        return None
    least = max(area.min_cells, int(totals[0]) - others * area.max_cells)
    return least, min(area.max_cells, int(totals[-1]) - others * area.min_cells)


def _by_size(area: Area, search: Search) -> tuple[Ints, Floats]:
    """Each number of cells that a plan can have, and a bound on such plans."""
    goal, zones = search.goal, search.zones
    totals = np.arange(zones * area.min_cells, min(zones * area.max_cells, len(area)) + 1)
    interest = area.most_interest[totals - 1]
    spread = np.cumsum(np.repeat(area.nearest, zones))[totals - 1]
    allowed = goal.side.gain(interest, spread) >= goal.floor
    return totals, np.where(allowed, goal.objective.gain(interest, spread), -math.inf)
