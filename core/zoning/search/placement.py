"""Good plans of several zones, with no proof."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...arrays import Ints
from ...space.shape import is_connected
from .. import tuning
from ..problem import Plan, Zone, ZoningProblem
from .area import Area
from .centre_tree import CentreTree
from .goal import COMPACTNESS, Goal, Weights
from .greedy import grow_zone
from .local_search import improved
from .selection import best_selection
from .state import Search


def most_interesting(area: Area, search: Search) -> Plan:
    """The plan of greatest interest, where zones may fall apart."""
    zones = area.problem.zones
    units = best_selection(area.values, zones * area.min_cells, zones * area.max_cells)
    rows, columns = area.rows[units], area.columns[units]
    # Any split will do for the interest, so keep the most compact of a few.
    splits = (
        np.array_split(area.cells[units[np.argsort(key, kind="stable")]], zones)
        for key in (rows, columns, rows + columns, rows - columns)
    )
    plans = (improve_plan(area, Plan.of(map(area.problem.zone, each)), search) for each in splits)
    return min(plans, key=lambda plan: plan.spread)


def one_by_one(tree: CentreTree, search: Search, spacing: float) -> Plan | None:
    """Places each zone at the best centre that lies `spacing` radii from those before it."""
    area, count = tree.area, tree.area.problem.zones
    zones: list[Zone] = []
    untried, clear = np.ones(len(area), bool), np.ones(len(area), bool)
    for _ in range(10 * count):
        allowed = untried & clear if (untried & clear).any() else untried
        if len(zones) == count or not allowed.any():
            break
        centre = tree.best_centre(allowed, search.control)
        zone = best_beside(area, [centre], zones, tree.weights, search)
        untried[centre] = False
        reach = area.nearest[area.min_cells - 1]
        if zone is not None:
            zones.append(zone)
            untried[area.units(zone.cells)] = False
            reach = spacing * area.nearest[len(zone.cells) - 1]
        clear &= area.distances(centre, np.arange(len(area))) > reach
    return Plan.of(zones) if len(zones) == count else None


def packed(area: Area, search: Search) -> Plan | None:
    """Zones of the least size from one corner on, for when room is short."""
    zones: list[Zone] = []
    taken: set[int] = set()
    for unit in range(len(area)):
        search.control.check()
        if unit in taken:
            continue
        zone = grow_zone(area, unit, COMPACTNESS, Goal(COMPACTNESS), taken, area.min_cells)
        if zone is not None:
            zones.append(zone)
            taken.update(area.units(zone.cells).tolist())
            if len(zones) == area.problem.zones:
                return Plan.of(zones)
    return None


def best_apart(area: Area, pool: list[Zone], weights: Weights, search: Search) -> Plan | None:
    """The best zones of a pool that do not overlap, chosen greedily."""
    zones: list[Zone] = []
    taken: set[int] = set()
    for zone in sorted(pool, key=lambda each: -weights.gain(each.interest, each.spread)):
        if taken.isdisjoint(cells := zone.cells.tolist()):
            zones.append(zone)
            taken.update(cells)
            if len(zones) == search.zones:
                return improve_plan(area, Plan.of(zones), search)
    return None


def best_beside(
    area: Area, centres: Iterable[int], others: Sequence[Zone], weights: Weights, search: Search
) -> Zone | None:
    """A good zone about one of `centres`, to join `others` in a plan."""
    missing = area.problem.zones - len(others)
    taken = set(taken_units(area, others).tolist())
    room = len(area) - len(taken) - (missing - 1) * area.min_cells
    goal = search.goal.beside(others, missing)
    zones = [
        grow_zone(area, each, weights, goal, taken, room) for each in centres if each not in taken
    ]
    zone = max(filter(None, zones), key=lambda z: goal.merit(z.interest, z.spread), default=None)
    if zone is None or room < area.max_cells:
        return zone
    return improved(area, zone, goal, search.control, taken)


def improve_plan(area: Area, plan: Plan, search: Search) -> Plan:
    """Improves each zone in turn, and passes cells between them."""
    for _ in range(5):
        zones = list(plan.zones)
        for place, zone in enumerate(zones):
            others = zones[:place] + zones[place + 1 :]
            taken = set(taken_units(area, others).tolist())
            zones[place] = improved(area, zone, search.goal.beside(others), search.control, taken)
        better = Plan.of(zones)
        if not search.control.expired():
            better = _reassigned(area.problem, better)
        if (better.interest, better.spread) == (plan.interest, plan.spread):
            break
        plan = better
    return plan


def taken_units(area: Area, zones: Sequence[Zone]) -> Ints:
    return area.units(np.concatenate([np.zeros(0, np.intp), *(zone.cells for zone in zones)]))


def _reassigned(problem: ZoningProblem, plan: Plan) -> Plan:
    """The same cells and centres, shared out for the least spread, if that keeps every rule."""
    centres = np.array([zone.centre for zone in plan.zones])
    cells = np.setdiff1d(np.concatenate([zone.cells for zone in plan.zones]), centres)
    places = min(problem.max_cells - 1, len(cells))
    fits = problem.min_cells - 1 <= len(cells) / len(centres) <= places
    if not (fits and 0 < len(cells) * len(centres) * places <= tuning.MAX_REASSIGNED_CELLS**2):
        return plan
    distances = problem.distances(centres, cells)
    # A zone's first places are so cheap that they are always filled: that is its least size.
    bonus = (np.arange(places) < problem.min_cells - 1) * (distances.max() * len(cells) + 1)
    costs = (distances[:, None, :] - bonus[:, None]).reshape(-1, len(cells))
    owners = linear_sum_assignment(costs.T)[1] // places
    parts = [np.append(cells[owners == owner], centre) for owner, centre in enumerate(centres)]
    if problem.connected and not all(is_connected(part, problem.width) for part in parts):
        return plan
    better = Plan.of(problem.zone(part) for part in parts)
    return better if better.spread < plan.spread * (1 - 1e-9) else plan
