"""Good zones quickly, with no proof: growth from a centre, and exchanges of cells."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection

import numpy as np

from ..arrays import Floats, Ints
from ..control import Control
from ..space.connectivity import cut_units, grid_graph
from .area import Area
from .goal import Goal, Weights
from .problem import Zone
from .selection import best_first

# Beyond this many cells on either side of an exchange, only the most promising are paired.
EXCHANGE_WIDTH = 150
# Greedy growth cannot see past a poor cell, so it goes on to this many times the size, and the
# tree is then pruned.
OVERGROWTH = 4
MAX_PRUNED_CELLS = 600


def grown(
    area: Area,
    centre: int,
    weights: Weights,
    goal: Goal,
    taken: Collection[int] = (),
    room: int | None = None,
) -> Zone | None:
    """A good zone of at most `room` cells about `centre`; it may break the goal's side condition."""
    most = area.max_cells if room is None else min(room, area.max_cells)
    if area.problem.connected:
        order, parents = _tree(area, centre, weights, taken, min(OVERGROWTH * most, most + 600))
    else:
        order, parents = np.delete(np.arange(len(area)), [centre, *taken]), []
        gains = weights.gain(area.values[order], area.distances(centre, order))
        order = np.append(centre, order[best_first(gains, most - 1)])
    if min(len(order), most) < area.min_cells:
        return None
    measures = np.stack([area.values[order], area.distances(centre, order)])
    merit, size = _best_size(goal, np.cumsum(measures[:, :most], axis=1), area.min_cells)
    chosen = order[:size]
    if len(parents) > area.min_cells and most <= MAX_PRUNED_CELLS:
        totals, subtree = _subtrees(parents, weights.gain(*measures), measures, most)
        pruned_merit, size = _best_size(goal, totals, area.min_cells)
        if pruned_merit > merit:
            chosen = order[subtree(size)]
    return area.problem.zone(area.cells[chosen])


def _tree(
    area: Area, centre: int, weights: Weights, taken: Collection[int], size: int
) -> tuple[Ints, list[int]]:
    """Always adds the best neighbour. Gives the units, and the position of each one's parent."""
    index, values = area.index.data, area.values.data
    row, column = int(area.rows[centre]), int(area.columns[centre])
    stretch, (by_interest, by_spread) = float(area.stretch[centre]), weights
    order: list[int] = []
    parents: list[int] = []
    seen, heap = {centre, -1}, [(0.0, 0.0, centre, row, column, -1)]
    while heap and len(order) < size:
        _, _, unit, down, across, parent = heapq.heappop(heap)
        for r, c in (
            (down - 1, across),
            (down, across - 1),
            (down, across + 1),
            (down + 1, across),
        ):
            other = index[r, c]
            if other not in seen and other not in taken:
                seen.add(other)
                distance = math.hypot((r - row) / stretch, (c - column) * stretch)
                loss = by_spread * distance - by_interest * values[other]
                heapq.heappush(heap, (loss, distance, other, r, c, len(order)))
        order.append(unit)
        parents.append(parent)
    return np.array(order), parents


def _subtrees(
    parents: list[int], gains: Floats, measures: Floats, most: int
) -> tuple[Floats, Callable[[int], list[int]]]:
    """For each size, the rooted subtree of greatest gain: its measures, and a way to list it.

    In preorder, a node is either taken or skipped together with all that hangs from it.
    """
    count = len(parents)
    sizes, place, free = [1] * count, [0] * count, [1] * count
    for node in range(count - 1, 0, -1):
        sizes[parents[node]] += sizes[node]
    for node in range(1, count):
        place[node] = free[parents[node]]
        free[parents[node]] += sizes[node]
        free[node] = place[node] + 1
    nodes = np.argsort(place).tolist()
    terms = np.vstack([gains, measures]).T[:, :, None]
    best = np.zeros((count + 1, 3, min(most, count) + 1))
    best[count, 0, 1:] = -math.inf
    takes = np.zeros((count, best.shape[2]), bool)
    for at in range(count - 1, -1, -1):
        node = nodes[at]
        taking, skipping = best[at + 1, :, :-1] + terms[node], best[at + sizes[node], :, 1:]
        takes[at, 1:] = better = taking[0] > skipping[0]
        best[at, :, 1:] = np.where(better, taking, skipping)

    def subtree(size: int) -> list[int]:
        at, chosen = 0, list[int]()
        while len(chosen) < size:
            if takes[at, size - len(chosen)]:
                chosen.append(nodes[at])
                at += 1
            else:
                at += sizes[nodes[at]]
        return chosen

    return best[0, 1:, 1:], subtree


def _best_size(goal: Goal, totals: Floats, least: int) -> tuple[tuple[float, float], int]:
    """`totals` holds the interest and spread at each size from 1."""
    merits = [goal.merit(*pair) for pair in totals.T[least - 1 :].tolist()]
    return max(merits), least + merits.index(max(merits))


def improved(
    area: Area, zone: Zone, goal: Goal, control: Control, taken: Collection[int] = ()
) -> Zone:
    """Adds, drops or exchanges one cell at a time while that helps, keeping the zone in one piece."""
    if not goal.allows(zone.interest, zone.spread):
        return zone
    while not control.expired():
        better = _best_move(area, zone, goal, taken)
        if better is None or not goal.allows(better.interest, better.spread):
            break
        zone = better
    return zone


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
        best = best_first(objective, EXCHANGE_WIDTH)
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
