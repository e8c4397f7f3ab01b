"""Improves a zone by local search, with no proof."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from ...arrays import Ints
from ...control import Control
from ...space.connectivity import cut_units, grid_graph
from .. import tuning
from ..problem import Plan, Zone
from .area import Area
from .goal import Goal
from .selection import best_first
from .state import Search


def improved(
    area: Area, zone: Zone, goal: Goal, control: Control, taken: Collection[int] = ()
) -> Zone:
    """Adds, drops or exchanges one cell at a time while that helps, and keeps every rule."""
    if not goal.allows(zone.interest, zone.spread):
        return zone
    while not control.expired():
        better = _best_move(area, zone, goal, taken)
        if better is None or not goal.allows(better.interest, better.spread):
            break
        zone = better
    return zone


def offer_improved(area: Area, zone: Zone | None, search: Search) -> None:
    """For a search for one zone."""
    if zone is not None:
        search.offer(Plan.of([improved(area, zone, search.goal, search.control)]))


def _best_move(area: Area, zone: Zone, goal: Goal, taken: Collection[int]) -> Zone | None:
    problem, inside = area.problem, area.units(zone.cells)
    if len(inside) < len(zone.cells):
        return None
    centre = int(np.searchsorted(area.cells, zone.centre))
    rows, columns = area.rows[inside, None], area.columns[inside, None]
    beside = area.index[rows + np.array([-1, 0, 0, 1]), columns + np.array([0, -1, 1, 0])]
    outside, first, contacts = np.unique(beside, return_index=True, return_counts=True)
    free = (outside >= 0) & ~np.isin(outside, inside) & ~np.isin(outside, list(taken))
    # A cell that touches the zone at one cell cannot replace that cell.
    outside, anchor = outside[free], np.where(contacts == 1, inside[first // 4], -2)[free]
    movable = np.ones(len(inside), bool) if goal.ignores_spread else inside != centre
    if problem.connected:
        movable[list(cut_units(grid_graph(zone.cells, problem.width)))] = False
    leaving = inside[movable]

    def changes(units: Ints, sign: int, may_skip: bool) -> tuple[Ints, np.ndarray, np.ndarray]:
        """The choices on one side of an exchange; the last, −1, is to move no cell."""
        values, distances = area.values[units], area.distances(centre, units)
        objective = sign * goal.objective.gain(values, distances)
        best = best_first(objective, tuning.EXCHANGE_WIDTH)
        side = sign * goal.side.gain(values, distances)[best]
        skip = 0.0 if may_skip else -math.inf
        return np.append(best, -1), np.append(objective[best], skip), np.append(side, 0.0)

    adds, add_gain, add_side = changes(outside, 1, len(inside) > area.min_cells)
    drops, drop_gain, drop_side = changes(leaving, -1, len(inside) < area.max_cells)
    added, dropped = np.append(outside, -1)[adds], np.append(leaving, -1)[drops]
    gain, side = add_gain[:, None] + drop_gain, add_side[:, None] + drop_side
    gain[goal.side.gain(zone.interest, zone.spread) + side < goal.floor] = -math.inf
    if problem.connected:
        gain[np.append(anchor, -2)[adds, None] == dropped] = -math.inf
    add, drop = np.unravel_index(gain.argmax(), gain.shape)
    if gain[add, drop] <= 1e-10 * goal.objective.gain(abs(zone.interest), -zone.spread):
        return None
    units = np.append(inside[inside != dropped[drop]], added[add])
    return problem.zone(area.cells[units[units >= 0]])
