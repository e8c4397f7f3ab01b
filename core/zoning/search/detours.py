"""Good plans that differ from earlier ones, with no proof: ban some cells, and grow round them."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Mask
from ..problem import Plan, Zone
from .exchange import improved
from .grow import grown
from .state import Search
from .survey import Survey


def offer_detours(survey: Survey, search: Search) -> None:
    area = survey.area
    # The poorest cells, or all that lie on one side.
    for order in (area.values, area.rows, -area.rows, area.columns, -area.columns):
        if search.plan is not None and search.control.expired():
            return
        search.offer(_plan_without(survey, _banned(survey, search, order * 1.0), search))


def _banned(survey: Survey, search: Search, order: Floats) -> Mask:
    area = survey.area
    banned = np.zeros(len(area), bool)
    for earlier, cap in zip(search.apart.earlier, search.apart.caps):
        units = area.units(earlier)
        units = units[~banned[units]]
        banned[units[np.argsort(order[units], kind="stable")][: max(0, len(units) - int(cap))]] = (
            True
        )
    return banned


def _plan_without(survey: Survey, banned: Mask, search: Search) -> Plan | None:
    area, goal, control = survey.area, search.goal, search.control
    zones: list[Zone] = []
    for missing in range(search.zones, 0, -1):
        taken = set(np.flatnonzero(banned).tolist())
        room = len(area) - len(taken) - (missing - 1) * area.min_cells
        found, allowed = [], ~banned
        for _ in range(4):  # The best centre may have lost its best cells, so others are tried.
            if room < area.min_cells or not allowed.any():
                break
            centre = survey.best_centre(allowed, control)
            found.append(grown(area, centre, survey.weights, goal, taken, room))
            allowed = allowed & (area.distances(centre, np.arange(len(area))) > area.nearest[-1])
        zone = max(filter(None, found), key=lambda z: goal.value(Plan.of([z])), default=None)
        if zone is None:
            return None
        zones.append(zone if room < area.max_cells else improved(area, zone, goal, control, taken))
        banned[area.units(zones[-1].cells)] = True
    return Plan.of(zones)
