"""The paper's heuristic, HMSL: grow a site from each seed, and rank them."""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from ..arrays import Floats, Ints
from ..control import Control
from ..errors import Message
from ..search.options import Option
from .problem import SiteProblem, least_perimeter
from .search.top_sums import TopSums
from .seeds import HmslSettings, seeds

RANKED = 50


def hmsl(
    problem: SiteProblem, settings: HmslSettings, top_sums: TopSums, control: Control
) -> list[Option[Ints]]:
    """The best distinct sites, the best first. Their values are minus their objectives."""
    found = seeds(problem, settings, control)
    found.sort(key=lambda cells: -problem.suitability.flat[cells].mean())
    sites: dict[bytes, Option[Ints]] = {}
    leaders = [-math.inf] * RANKED  # a heap of objectives
    for done, seed in enumerate(found):
        if control.expired() and sites:
            text = "Time ran out after HMSL had tried the best {done} of its {count} seeds."
            control.warn(Message(text, done=done, count=len(found)))
            break
        control.progress(done / len(found))
        if _cannot_reach(problem, top_sums, int(seed[0]), leaders[0]):
            continue
        rng = np.random.default_rng([settings.seed, int(seed[0])])
        cells = grown(problem, problem.suitability, seed, settings.growth_share, rng)
        site = Option(cells, cells, -problem.objective(cells))
        if -site.value > leaders[0] and site.key not in sites:
            sites[site.key] = site
            heapq.heapreplace(leaders, -site.value)
    return sorted(sites.values(), key=lambda each: each.value)[:RANKED]


def grown(
    problem: SiteProblem, values: Floats, seed: Ints, share: float, rng: np.random.Generator
) -> Ints:
    """Adds the best share of the neighbours, by equation 17, until the site is whole."""
    worth, width, size = values.ravel().data, problem.width, values.size
    side, closed = problem.side_cost, -math.inf
    ties = itertools.cycle(rng.random(min(4 * problem.size, 1009)).tolist())
    site, added = set(seed.tolist()), seed.tolist()
    sides: dict[int, int] = {}  # that each neighbour shares with the site
    heap: list[tuple[float, float, int]] = []
    while len(site) < problem.size:
        for cell in added:
            column = cell % width
            left, right = cell - 1 if column else -1, cell + 1 if column + 1 < width else -1
            for other in (cell - width, left, right, cell + width):
                if other not in site and 0 <= other < size and worth[other] > closed:
                    shared = sides[other] = sides.get(other, 0) + 1
                    heapq.heappush(heap, (-worth[other] - side * shared, next(ties), other))
        count, added = min(max(1, int(share * len(sides))), problem.size - len(site)), []
        while len(added) < count:
            if (cell := heapq.heappop(heap)[2]) not in site:
                site.add(cell)
                added.append(cell)
                del sides[cell]
    return np.sort(np.fromiter(site, np.intp))


def _cannot_reach(problem: SiteProblem, top_sums: TopSums, cell: int, level: float) -> bool:
    """Whether no site that holds the cell is above the level. One that reaches far is long."""
    row, column = divmod(cell, problem.width)
    half = least_perimeter(problem.size) // 2  # the height plus the width
    while math.isfinite(level):
        reach = half + max(2, half // 2)
        box = (row - reach, row + reach, column - reach, column + reach)
        compact = problem.compactness * (problem.size - half / 2)
        if half > problem.size + 1 or top_sums.anywhere + compact <= level:
            return True
        if top_sums.within(*box) + compact > level:
            break
        half = reach + 1
    return False
