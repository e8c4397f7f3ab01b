"""Every plan of a tiny zoning or site problem, straight from the definitions."""

import itertools
import math

import numpy as np


def beside(cells):
    return {each for r, c in cells for each in ((r - 1, c), (r + 1, c), (r, c - 1), (r, c + 1))}


def spread_of(cells, aspect):
    return min(
        sum(math.sqrt((r - k[0]) ** 2 / aspect[k] + (c - k[1]) ** 2 * aspect[k]) for r, c in cells)
        for k in cells
    )


def every_zone(problem):
    """Triples of the cells, the interest and the spread."""
    aspect = np.broadcast_to(problem.aspect, problem.feasible.shape)
    cells = {tuple(cell) for cell in np.argwhere(problem.feasible).tolist()}
    found, zones = [], {frozenset([cell]) for cell in cells}
    for size in range(1, problem.max_cells + 1):
        if size >= problem.min_cells:
            found += zones
        if size < problem.max_cells:
            zones = {
                zone | {cell}
                for zone in zones
                for cell in (cells & beside(zone) if problem.connected else cells) - zone
            }
    return [
        (zone, math.fsum(problem.interest[cell] for cell in zone), spread_of(zone, aspect))
        for zone in found
    ]


def every_union(problem):
    """The interest and spread of each union of zones, split in its most compact way."""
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
    return plans


def every_plan(problem):
    return np.array(list(every_union(problem).values())).reshape(-1, 2)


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


def every_site(problem):
    cells = {tuple(cell) for cell in np.argwhere(problem.candidates).tolist()}
    if problem.connected:
        sites = {frozenset([cell]) for cell in cells}
        for _ in range(problem.size - 1):
            sites = {site | {cell} for site in sites for cell in cells & beside(site) - site}
    else:
        sites = map(frozenset, itertools.combinations(cells, problem.size))
    worth = 0
    for each in problem.criteria:
        low, high = (end(each.values[problem.candidates]) for end in (np.min, np.max))
        worth += each.weight * abs(each.values - (low if each.maximise else high)) / (high - low)
    return {
        frozenset(r * problem.width + c for r, c in site): sum(
            worth[cell] + problem.compactness * len(beside([cell]) & site) / 4 for cell in site
        )
        for site in sites
    }
