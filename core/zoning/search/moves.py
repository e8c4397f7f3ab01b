"""The plans one step from a plan: in one zone, a cell added, a cell dropped, or both."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ...search.options import Option
from ...space.shape import is_connected
from .. import tuning
from ..problem import Plan
from .area import Area
from .goal import Goal
from .selection import best_first
from .state import option_of


def moves(
    area: Area, goal: Goal, option: Option[Plan]
) -> tuple[Floats, Callable[[int], Option[Plan] | None]]:
    problem, zones, taken = area.problem, option.plan.zones, area.units(option.units)
    steps, losses = [], []
    for place, zone in enumerate(zones):
        inside, centre = area.units(zone.cells), int(np.searchsorted(area.cells, zone.centre))
        rows, columns = area.rows[inside, None], area.columns[inside, None]
        beside = area.index[rows + np.array([-1, 0, 0, 1]), columns + np.array([0, -1, 1, 0])]
        sides = []
        for units, sign in ((np.setdiff1d(beside, [-1, *taken]), 1), (inside, -1)):
            gains = sign * goal.objective.gain(area.values[units], area.distances(centre, units))
            best = best_first(gains, tuning.MOVE_WIDTH)
            sides.append((np.append(area.cells[units[best]], -1), np.append(gains[best], 0)))
        (added, gained), (dropped, saved) = sides
        size: Ints = len(inside) + (added >= 0)[:, None] - (dropped >= 0)
        adds, drops = np.nonzero((size >= problem.min_cells) & (size <= problem.max_cells))
        steps.append(np.column_stack([np.full(len(adds), place), added[adds], dropped[drops]]))
        losses.append(-gained[adds] - saved[drops])
    table = np.concatenate(steps)

    def make(move: int) -> Option[Plan] | None:
        place, add, drop = table[move].tolist()
        cells = np.setdiff1d(np.append(zones[place].cells, add), [-1, drop])
        if problem.connected and not is_connected(cells, problem.width):
            return None
        return option_of(Plan.of([*zones[:place], problem.zone(cells), *zones[place + 1 :]]), goal)

    return option.value + np.concatenate(losses), make
