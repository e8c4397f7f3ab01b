"""Good plans that differ from earlier ones, with no proof: ban some cells, and grow round them."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Mask
from ..problem import Plan, Zone
from .centre_tree import CentreTree
from .greedy import grow_zone
from .local_search import improved
from .state import Search


def offer_diverse_plans(tree: CentreTree, search: Search) -> None:
    area = tree.area
    # The poorest cells, or all that lie on one side.
    for order in (area.values, area.rows, -area.rows, area.columns, -area.columns):
        if search.plan is not None and search.control.expired():
            return
        search.offer(_plan_without(tree, _banned(tree, search, order * 1.0), search))


def _banned(tree: CentreTree, search: Search, order: Floats) -> Mask:
    area = tree.area
    banned = np.zeros(len(area), bool)
    for earlier, cap in zip(search.diversity.earlier, search.diversity.caps):
        units = area.units(earlier)
        units = units[~banned[units]]
        banned[units[np.argsort(order[units], kind="stable")][: max(0, len(units) - int(cap))]] = (
            True
        )
    return banned


def _plan_without(tree: CentreTree, banned: Mask, search: Search) -> Plan | None:
    area, goal, control = tree.area, search.goal, search.control
    zones: list[Zone] = []
    for missing in range(search.zones, 0, -1):
        taken = set(np.flatnonzero(banned).tolist())
        room = len(area) - len(taken) - (missing - 1) * area.min_cells
        found, allowed = [], ~banned
        for _ in range(4):  # The best centre may have lost its best cells, so others are tried.
            if room < area.min_cells or not allowed.any():
                break
            centre = tree.best_centre(allowed, control)
            found.append(grow_zone(area, centre, tree.weights, goal, taken, room))
            allowed = allowed & (area.distances(centre, np.arange(len(area))) > area.nearest[-1])
        zone = max(filter(None, found), key=lambda z: goal.value(Plan.of([z])), default=None)
        if zone is None:
            return None
        zones.append(zone if room < area.max_cells else improved(area, zone, goal, control, taken))
        banned[area.units(zones[-1].cells)] = True
    return Plan.of(zones)
