"""Several zones: bound the plan by prices on cells, then solve ever wider programs."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints
from ..problem import Plan, Zone
from .cardinality import bound_by_size
from .goal import INTEREST, Goal, WeightedRelaxation
from .lagrangian import Lagrangian
from .multiplier_bisection import CentreTrees
from .placement import (
    best_apart,
    best_beside,
    improve_plan,
    most_interesting,
    one_by_one,
    packed,
    taken_units,
)
from .presolve import gain_ceilings, presolved
from .program import ZoningProgram
from .selection import best_first
from .single import solve_single
from .state import TOLERANCE, Search

WHOLE_PROGRAM_CELLS = 16  # So few cells go straight into the published program.
PRICING_ROUNDS = 2
SLOPE_TRIES = 5
RELOCATION_CENTRES = 60  # to try in each sweep over the zones
CENTRES_PER_ZONE = 4  # in the first program


def solve_several(trees: CentreTrees, search: Search) -> None:
    goal, control, area = search.goal, search.control, trees.area
    if goal.ignores_spread and not area.problem.connected and not search.restricted:
        search.offer(most_interesting(area, search))
        search.bound_every_plan(bound_by_size(area, search))
        return
    each_zone = goal.beside([], search.zones)
    relaxations = trees.bracket(each_zone, control)
    _start(trees, relaxations, search)
    if search.finished():
        return
    if area.problem.connected and (goal.has_side or goal.ignores_spread):
        _bound_one_zone(trees, search)
    if (left := presolved(trees, search)) is None:
        return
    if left[0] is not trees:
        relaxations = left[0].bracket(each_zone, control, relaxations[0])
    area = left[0].area
    if len(area) <= WHOLE_PROGRAM_CELLS:
        blocks = [np.append(k, np.delete(np.arange(len(area)), k)) for k in range(len(area))]
        search.bound_better_plans(ZoningProgram(area, blocks, search).solve(exactly=True))
        return
    _widen(*_best_lagrangian(*left, relaxations[0].weights.spread, search), search)


def _start(trees: CentreTrees, relaxations: list[WeightedRelaxation], search: Search) -> None:
    """Finds a good plan, and the bound of zones that may all lie in the best place."""
    area, plans = trees.area, [search.plan]
    search.bound_every_plan(bound_by_size(area, search))
    for each in relaxations:
        tree = trees.tree(each.weights, search.control)
        relaxation = search.goal.relaxed(each.weights.spread)
        search.bound_every_plan(relaxation.bound(search.zones * float(tree.bounds.max())))
        plans += [one_by_one(tree, search, spacing) for spacing in (1.6, 2.3)]
    for plan in filter(None, plans if any(plans) else [packed(area, search)]):
        search.offer(improve_plan(area, plan, search))


def _bound_one_zone(trees: CentreTrees, search: Search) -> None:
    """The less that one zone can bring, the more that each of the others must."""
    if math.isinf(trees.most_in_one_zone):
        alone = search.for_one_zone(Goal(INTEREST), -math.inf)
        alone.control = alone.control.share(0.3)
        solve_single(trees, alone)
        trees.most_in_one_zone = alone.final_bound + 2 * TOLERANCE * abs(alone.final_bound)


def _best_lagrangian(
    trees: CentreTrees, ceilings: Floats, slope: float, search: Search
) -> tuple[Lagrangian, WeightedRelaxation]:
    """Under a side condition, searches for the slope that gives the lowest bound."""
    goal, area = search.goal, trees.area
    multipliers: Floats = np.zeros(len(area))
    best: tuple[Lagrangian, WeightedRelaxation] | None = None
    least = math.inf
    stride, was_steeper = 0.5, None
    for _ in range(SLOPE_TRIES if goal.has_side else 1):
        relaxation = goal.relaxed(slope)
        tree = trees.tree(relaxation.weights, search.control)
        lagrangian = Lagrangian(
            tree, gain_ceilings(area, tree.weights, ceilings), multipliers, search
        )
        mix = _optimise_multipliers(lagrangian, relaxation, search)
        if (bound := relaxation.bound(lagrangian.bound()[0])) < least or best is None:
            best, least = (lagrangian, relaxation), bound
        if search.finished() or mix is None:
            break
        steeper = goal.wants_steeper(*mix)
        if stride < 0.5 or was_steeper == (not steeper):
            stride /= 2  # The best slope has been passed.
        slope *= 2 ** (stride if steeper else -stride)
        multipliers, was_steeper = lagrangian.multipliers, steeper
    return best or (lagrangian, relaxation)


def _optimise_multipliers(
    lagrangian: Lagrangian, relaxation: WeightedRelaxation, search: Search
) -> tuple[float, float] | None:
    """Lowers the market's bound, and improves the plan by it. Gives the relaxation's optimum."""
    weights, mix = relaxation.weights, None
    for _ in range(PRICING_ROUNDS):
        zones = () if search.plan is None else search.plan.zones
        level = min((weights.gain(zone.interest, zone.spread) for zone in zones), default=-math.inf)
        # A centre below the plan's worst zone is unlikely to count towards the bound.
        level = min(level, lagrangian.bound()[1])
        lagrangian.list_above(level - 1e-9 * abs(level))
        _relocate(lagrangian, search)
        if lagrangian.area.problem.connected and not search.finished():
            lagrangian.tighten_above(level)
            _relocate(lagrangian, search)
        if not search.finished():
            mix = lagrangian.minimise(relaxation.gain_for(search.cutoff)) or mix
        search.bound_better_plans(relaxation.bound(lagrangian.bound()[0]))
        if search.finished():
            break
    return mix


def _relocate(lagrangian: Lagrangian, search: Search) -> None:
    """Moves each zone to the best place that the others leave, while that helps."""
    area, weights = lagrangian.area, lagrangian.tree.weights
    prohibitive = 1e6 * weights.gain(float(np.abs(area.values).max()), -1.0) or 1.0
    place = unchanged = 0
    while search.plan and unchanged < area.problem.zones and not search.control.expired():
        before, place = search.value, (place + 1) % area.problem.zones
        others = search.plan.zones[:place] + search.plan.zones[place + 1 :]
        multipliers = np.zeros(len(area))
        multipliers[taken_units(area, others)] = prohibitive
        worth, moved = lagrangian.worth(multipliers), search.plan.zones[place]
        centres = best_first(worth, max(4, RELOCATION_CENTRES // search.zones))
        if not search.goal.has_side:
            centres = centres[
                worth[centres] > search.above(weights.gain(moved.interest, moved.spread))
            ]
        if (zone := best_beside(area, centres.tolist(), others, weights, search)) is not None:
            search.offer(Plan.of([*others, zone]))
        unchanged = 0 if search.value > search.above(before) else unchanged + 1
    if search.plan is not None:
        search.offer(improve_plan(area, search.plan, search))


def _widen(lagrangian: Lagrangian, relaxation: WeightedRelaxation, search: Search) -> None:
    """Solves the plans within some slack of the market's bound; any other is that far below it."""
    area, first = lagrangian.area, search.bound
    count, slack = CENTRES_PER_ZONE * search.zones, 0.0
    pool: list[Zone] = []
    while not search.finished():
        search.report(first, search.bound)
        gain, level = lagrangian.bound()
        needed = gain - relaxation.gain_for(search.cutoff)  # the slack that leaves nothing out
        slack = min(needed, max(slack, needed / 8))
        lagrangian.tree.refine(level - slack, search.control)
        if area.problem.connected:
            pool += lagrangian.certify_above(level - slack)
            search.offer(best_apart(area, pool, lagrangian.tree.weights, search))
        if lagrangian.bound()[0] >= gain - slack / 16:  # Otherwise, think again from the new bound.
            blocks, slack = _blocks(lagrangian, level, slack, count, search)
            inside = -math.inf
            if len(blocks) >= search.zones:
                inside = ZoningProgram(area, blocks, search).solve()
            search.bound_better_plans(max(inside, relaxation.bound(gain - slack)))
            if slack == needed:
                return
            count, slack = count * (2 if len(blocks) == count else 1), 2 * slack
            _relocate(lagrangian, search)
        search.bound_better_plans(relaxation.bound(lagrangian.bound()[0]))


def _blocks(
    lagrangian: Lagrangian, level: float, slack: float, count: int, search: Search
) -> tuple[list[Ints], float]:
    """At most `count` blocks, and the slack within which they hold every plan."""
    worth = lagrangian.worth()
    blocks: list[Ints] = []
    for centre in best_first(worth, int(np.count_nonzero(worth > level - slack))).tolist():
        if len(blocks) == count or search.control.expired():
            return blocks, max(0.0, min(slack, level - worth[centre]))
        block = lagrangian.block(centre, max(level, worth[centre]) - slack)
        if block is not None and len(block) >= lagrangian.area.min_cells:
            blocks.append(block)
    return blocks, slack
