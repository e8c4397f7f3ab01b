"""One zone: bound every centre, and always work on the one with the greatest bound."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ..problem import Plan
from .area import Area
from .cardinality import bound_by_size, max_spread
from .centre import Centres
from .diverse_centres import DiverseCentres
from .goal import INTEREST, WeightedRelaxation, Weights
from .greedy import grow_zone
from .local_search import offer_improved
from .multiplier_bisection import CentreTrees
from .presolve import gain_ceilings, presolved
from .selection import best_first
from .state import Search

STARTS = 8
LARGE_AREA = 20_000  # cells; in a smaller one, keeping the surveys saves more than narrowing does
SCOUTS = 60
SCOUT_SLOPES = (0.0, 0.01, 0.025)  # as shares of the range of values
# Once within the gap, this many more steps often finish the proof.
SPARE_STEPS = 300


def solve_single(trees: CentreTrees, search: Search) -> None:
    goal, control, area = search.goal, search.control, trees.area
    search.bound_every_plan(bound_by_size(area, search))
    is_large, presolved_for = len(area) > LARGE_AREA, None
    left: tuple[CentreTrees, Floats] | None = (trees, np.full(len(area), math.inf))
    if goal.has_side and is_large:
        # The search for the slope takes several surveys, so first shrink what they must cover.
        _glance(area, search)
        left, presolved_for = presolved(trees, search), search.value
    if left is None:
        return
    trees = left[0]
    relaxations = trees.bracket(goal, control)
    if not search.restricted:
        _start(trees, search, relaxations)
    separable_bound = float(_bounds(trees, search, relaxations, refine=False).max())
    (search.bound_every_plan if trees.area is area else search.bound_better_plans)(separable_bound)
    if search.bound <= search.exact_cutoff or control.expired():
        return
    presolves = area.problem.connected or goal.side == INTEREST or is_large
    # A portfolio asks many questions, which gain more from sharing one survey.
    if goal.ignores_spread if search.restricted else presolves:
        if search.value != presolved_for:
            left = presolved(trees, search)
        if left is not None and goal.ignores_spread and _scout(left[0].area, left[1], search):
            left = presolved(left[0], search)
        if left is None:
            return
        if left[0] is not trees:
            relaxations = left[0].bracket(goal, control, relaxations[0])
            _start(left[0], search, relaxations)
    trees, ceilings = left
    area = trees.area
    bounds = np.minimum(_bounds(trees, search, relaxations, refine=True), search.bound)
    bounds = np.minimum(bounds, gain_ceilings(area, goal.objective, ceilings))
    kind = DiverseCentres if search.restricted else Centres
    centres = kind(area, search, relaxations[0], max_spread(area, search), trees.knapsacks)
    search.bound_better_plans(_best_first(centres, bounds))


def _glance(area: Area, search: Search) -> None:
    """Grows zones from the most interesting cells and from earlier centres, with no survey."""
    earlier = area.units(np.array([plan.zones[0].centre for plan in search.earlier[-STARTS:]], int))
    for centre in np.union1d(best_first(area.values, STARTS), earlier).tolist():
        for slope in area.value_range * np.array([1 / 32, 1 / 4, 32]):
            if search.plan is not None and search.control.expired():
                return
            if (zone := grow_zone(area, centre, Weights(1.0, slope), search.goal)) is not None:
                search.offer(Plan.of([zone]))
    if search.plan is not None:
        offer_improved(area, search.plan.zones[0], search)


def _scout(area: Area, ceilings: Floats, search: Search) -> bool:
    """With no spread to guide them, bounds rank the centres poorly. So grow zones from many."""
    before, goal, tried = search.value, search.goal, np.zeros(len(area), bool)
    promise = ceilings + 1e-6 * area.values
    for turn in range(SCOUTS):
        centre = int(np.where(tried, -math.inf, promise).argmax())
        if tried[centre] or ceilings[centre] <= search.exact_cutoff or search.control.expired():
            break
        weights = Weights(1.0, area.value_range * SCOUT_SLOPES[turn % len(SCOUT_SLOPES)])
        offer_improved(area, grow_zone(area, centre, weights, goal), search)
        tried |= area.distances(centre, np.arange(len(area))) <= 1.5
    return search.value > before


def _bounds(
    trees: CentreTrees, search: Search, relaxations: list[WeightedRelaxation], refine: bool
) -> Floats:
    bounds = np.full(len(trees.area), math.inf)
    for relaxation in relaxations:
        tree = trees.tree(relaxation.weights, search.control)
        if refine and not search.goal.ignores_spread:
            tree.refine(relaxation.gain_for(search.exact_cutoff), search.control)
        np.minimum(bounds, relaxation.bound(tree.bounds), out=bounds)
    return bounds


def _start(trees: CentreTrees, search: Search, relaxations: list[WeightedRelaxation]) -> None:
    """Finds a good plan, since every bound prunes against it."""
    area, goal, control = trees.area, search.goal, search.control
    for relaxation in relaxations:
        tree = trees.tree(relaxation.weights, control)
        if not area.problem.connected:
            search.offer(Plan.of([area.problem.zone(area.cells[tree.best_units])]))
            continue
        ranking = area.values if goal.ignores_spread else tree.bounds
        zones = []
        for centre in [int(tree.best_units[0]), *best_first(ranking, STARTS).tolist()]:
            zone = grow_zone(area, centre, relaxation.weights, goal)
            zones += [] if zone is None else [Plan.of([zone])]
            if zones and search.plan is not None and control.expired():
                break
        for plan in sorted(zones, key=goal.value)[-2:]:
            offer_improved(area, plan.zones[0], search)
    if search.plan is not None and area.problem.connected:
        offer_improved(area, search.plan.zones[0], search)


def _best_first(centres: Centres, bounds: Floats) -> float:
    search = centres.search
    waiting = np.flatnonzero(bounds > search.exact_cutoff)
    waiting = waiting[np.argsort(bounds[waiting], kind="stable")].tolist()
    # Among equal bounds the centre that is furthest along comes first.
    begun: list[tuple[float, int, int, Iterator[float]]] = []
    unproven, spare = -math.inf, SPARE_STEPS * (search.gap < 1 and search.top == math.inf)
    first = float(bounds.max())
    while waiting or begun:
        if waiting and (not begun or bounds[waiting[-1]] > -begun[0][0]):
            centre = waiting.pop()
            heapq.heappush(begun, (-float(bounds[centre]), 0, centre, centres.steps(centre)))
        negated, depth, centre, steps = heapq.heappop(begun)
        bound = -negated
        spare -= bound <= search.cutoff
        if bound <= search.exact_cutoff or spare < 0 or search.control.expired():
            return max(bound, unproven)
        search.report(first, bound)
        tighter = next(steps, None)
        if tighter is None:
            unproven = max(unproven, bound)
        elif tighter > search.exact_cutoff:
            heapq.heappush(begun, (-min(bound, tighter), depth - 1, centre, steps))
    return unproven
