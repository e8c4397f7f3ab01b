"""Every plan of a tiny zoning problem, straight from the definitions."""

import itertools
import math

import numpy as np


def in_one_piece(cells):
    left = set(cells)
    wave = [left.pop()]
    while wave:
        row, column = wave.pop()
        beside = left & {(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)}
        left -= beside
        wave += beside
    return not left


def spread_of(cells, aspect):
    return min(
        sum(math.sqrt((r - k[0]) ** 2 / aspect[k] + (c - k[1]) ** 2 * aspect[k]) for r, c in cells)
        for k in cells
    )


def every_zone(problem):
    """Triples of the cells, the interest and the spread."""
    aspect = np.broadcast_to(problem.aspect, problem.feasible.shape)
    cells = [tuple(cell) for cell in np.argwhere(problem.feasible).tolist()]
    return [
        (frozenset(zone), sum(problem.interest[cell] for cell in zone), spread_of(zone, aspect))
        for size in range(problem.min_cells, min(problem.max_cells, len(cells)) + 1)
        for zone in itertools.combinations(cells, size)
        if not problem.connected or in_one_piece(zone)
    ]


def every_plan(problem):
    """A row of interest and spread for each union of zones, split in its most compact way."""
    zones = every_zone(problem)
    plans = {frozenset(): (0.0, 0.0)}
    for _ in range(problem.zones):
        larger = {}
        for used, (interest, spread) in plans.items():
            for cells, more_interest, more_spread in zones:
                if used.isdisjoint(cells):
                    union, total = used | cells, spread + more_spread
                    if total < larger.get(union, (0, math.inf))[1]:
                        larger[union] = (interest + more_interest, total)
        plans = larger
    return np.array(list(plans.values())).reshape(-1, 2)


def complete_front(plans):
    noise = 1e-9 * np.abs(plans[:, 0]).max()
    front = []
    for interest, spread in sorted(plans.tolist(), key=lambda p: (round(p[1], 9), -p[0])):
        if not front or interest > front[-1][0] + noise:
            front.append((interest, spread))
    return front


def sampled_front(plans, points):
    front = complete_front(plans)
    limits = np.linspace(front[0][1], front[-1][1], points)
    return sorted({max(p for p in front if p[1] <= limit + 1e-9) for limit in limits})
