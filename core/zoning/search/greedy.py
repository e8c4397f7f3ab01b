"""Grows a good zone from a centre, with no proof."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection

import numpy as np

from ...arrays import Floats, Ints
from .. import tuning
from ..problem import Zone
from .area import Area
from .goal import Goal, Weights
from .selection import best_first


def grow_zone(
    area: Area,
    centre: int,
    weights: Weights,
    goal: Goal,
    taken: Collection[int] = (),
    room: int | None = None,
) -> Zone | None:
    """A good zone of at most `room` cells about `centre`. It may break the side condition."""
    most = area.max_cells if room is None else min(room, area.max_cells)
    if area.problem.connected:
        order, parents = _tree(
            area, centre, weights, taken, min(tuning.OVERGROWTH * most, most + 600)
        )
    else:
        order, parents = np.delete(np.arange(len(area)), [centre, *taken]), []
        gains = weights.gain(area.values[order], area.distances(centre, order))
        order = np.append(centre, order[best_first(gains, most - 1)])
    if min(len(order), most) < area.min_cells:
        return None
    measures = np.stack([area.values[order], area.distances(centre, order)])
    merit, size = _best_size(goal, np.cumsum(measures[:, :most], axis=1), area.min_cells)
    chosen = order[:size]
    gains = weights.gain(*measures)
    missed = np.cumsum(np.sort(gains[1:])[::-1] - gains[1:])[max(area.min_cells - 2, 0) : most - 1]
    if parents and most <= tuning.MAX_PRUNED_CELLS and (missed > 1e-9 * np.abs(gains).max()).any():
        totals, subtree = _subtrees(parents, gains, measures, most)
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
