"""Presolve: drops the cells that no plan with enough interest can use, whatever its spread.

A better plan needs an interest of at least I. A cell goes if v + (the best M − 1 others) < I, or if
the moats bound every connected zone that holds it below I, less what the other zones can bring.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...control import Control
from .. import tuning
from .area import Area
from .cardinality import min_interest, zone_sizes
from .goal import Weights
from .moats import grow_moats
from .multiplier_bisection import CentreTrees
from .state import Region, Search


def presolve(region: Region) -> bool:
    """Shrinks the region, or closes the search. Says whether the region has new trees."""
    trees, search, area = region.trees, region.search, region.area
    if (sizes := zone_sizes(area, search)) is None:
        search.incumbent.add_bound_under_cutoff(-math.inf)
        return False
    needed = min_interest(area, search)
    needed -= 1e-11 * abs(needed)
    useful = area.values >= _least_useful_value(area, needed, sizes, search.zones)
    problem = replace(area.problem, min_cells=sizes[0], max_cells=sizes[1])
    left = Area(problem, area.cells[useful]).without_crumbs()
    ceilings: Floats = np.full(len(left), trees.most_in_one_zone)
    if problem.connected and math.isfinite(needed):
        left, ceilings = _fix_by_moats(left, ceilings, needed, search)
    if len(left) < search.zones * left.min_cells:
        search.incumbent.add_bound_under_cutoff(-math.inf)
        return False
    if search.goal.ignores_spread:  # The centre is then the zone's best cell.
        counts = np.where(left.values > 0, left.max_cells, left.min_cells)
        ceilings = np.minimum(ceilings, left.values * counts)
    if len(left) < len(area) / 2:
        region.trees, region.ceilings = CentreTrees(left), ceilings
        return True
    # Too little has gone to pay for new trees.
    region.ceilings = np.full(len(area), -math.inf)
    region.ceilings[area.units(left.cells)] = ceilings
    return False


def gain_ceilings(area: Area, weights: Weights, ceilings: Floats) -> Floats:
    """Turns bounds on a zone's interest into bounds on its gain."""
    if not weights.interest:
        return np.where(ceilings > -math.inf, math.inf, -math.inf)
    return weights.interest * ceilings - weights.spread * area.least_spread[area.min_cells - 1]


def _fix_by_moats(
    area: Area, ceilings: Floats, interest: float, search: Search
) -> tuple[Area, Floats]:
    """The area that is left, and for each unit a bound on the interest of a zone that holds it."""
    control, others = search.control, search.zones - 1
    for step in tuning.SIZE_MULTIPLIER_STEPS:
        if not len(area):
            break
        np.minimum(ceilings, _by_group(area), out=ceilings)
        needed = interest - others * ceilings.max()
        mean = needed / (area.max_cells if needed > 0 else area.min_cells)
        tighter = _by_moats(area, mean - step * (area.values.max() - mean), control)
        if tighter is not None:
            np.minimum(ceilings, tighter, out=ceilings)
        kept = area.only(ceilings >= interest - others * ceilings.max())
        kept = kept.without_crumbs()
        stalled = len(kept) > max(0.7 * len(area), 10_000)
        area, ceilings = kept, ceilings[area.units(kept.cells)]
        if tighter is None or stalled:
            break
    return area, ceilings


def _least_useful_value(area: Area, interest: float, sizes: tuple[int, int], zones: int) -> float:
    """With a cell of less value, even the best others leave the plan short."""
    others = np.append(0.0, area.most_interest)[sizes[0] * zones - 1 : sizes[1] * zones]
    return interest - float(others.max(initial=-math.inf))


def _by_group(area: Area) -> Floats:
    """The interest of the best cells of each unit's connected part."""
    order = np.lexsort((-area.values, area.group))
    group, values = area.group[order], area.values[order]
    place = np.arange(len(area)) - np.searchsorted(group, group)
    taken = (place < area.min_cells) | ((place < area.max_cells) & (values > 0))
    return np.bincount(group, values * taken).astype(float)[area.group]


def _by_moats(area: Area, price: float, control: Control) -> Floats | None:
    """None where the price is so low that the clusters run together, and tell nothing."""
    if len(area) > 20 * area.max_cells and np.count_nonzero(area.values >= price) > len(area) / 2:
        return None
    weights = np.full(area.index.shape, -math.inf)
    weights[area.rows, area.columns] = area.values - price
    moats = grow_moats(
        weights,
        None,
        control,
        min(tuning.MOAT_WORK_PER_CELL * len(area) + 50_000, tuning.MAX_MOAT_WORK),
    )
    if moats is None:
        return None
    ceilings = moats.ceilings.reshape(weights.shape)[area.rows, area.columns]
    return ceilings + max(price * area.min_cells, price * area.max_cells)
