"""Several zones: a Lagrangian bound, then ever wider programs. The schedule is at the end."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints
from ...search.incumbent import TOLERANCE
from ...search.schedule import Step, run_schedule
from .. import tuning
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
from .presolve import gain_ceilings, presolve
from .program import ZoningProgram
from .selection import best_first
from .single import solve_single
from .state import Region, Search


class _SeveralZones(Region):
    best_relaxation: tuple[Lagrangian, WeightedRelaxation] | None = None

    @property
    def is_open(self) -> bool:
        return not self.incumbent.is_within_gap


def solve_several(trees: CentreTrees, search: Search) -> None:
    area = trees.area
    if search.goal.ignores_spread and not area.problem.connected and not search.restricted:
        search.offer(most_interesting(area, search))  # The best cells, in any zones, are optimal.
        search.incumbent.add_bound(bound_by_size(area, search))
    else:
        run_schedule(SCHEDULE, _SeveralZones(trees, search))


def _bisect_multiplier(region: _SeveralZones) -> None:
    search, last = region.search, region.relaxations[0] if region.relaxations else None
    each_zone = search.goal.beside([], search.zones)
    region.relaxations = region.trees.bracket(each_zone, region.control, last)


def _presolve(region: _SeveralZones) -> None:
    if presolve(region):
        _bisect_multiplier(region)


def _is_tiny(region: _SeveralZones) -> bool:
    return len(region.area) <= tuning.WHOLE_PROGRAM_CELLS


def _solve_whole_program(region: _SeveralZones) -> None:
    units = np.arange(len(region.area))
    blocks = [np.append(centre, np.delete(units, centre)) for centre in units]
    bound = ZoningProgram(region.area, blocks, region.search).solve(exactly=True)
    region.incumbent.add_bound_under_cutoff(bound)


def _place_one_by_one(region: _SeveralZones) -> None:
    """Finds a good plan, and the bound of zones that may all lie in the best place."""
    trees, search = region.trees, region.search
    area, plans = trees.area, [search.plan]
    search.incumbent.add_bound(bound_by_size(area, search))
    for each in region.relaxations:
        tree = trees.tree(each.weights, search.control)
        relaxation = search.goal.relaxed(each.weights.spread)
        search.incumbent.add_bound(relaxation.bound(search.zones * float(tree.bounds.max())))
        plans += [one_by_one(tree, search, spacing) for spacing in (1.6, 2.3)]
    for plan in filter(None, plans if any(plans) else [packed(area, search)]):
        search.offer(improve_plan(area, plan, search))


def _one_zone_helps(region: _SeveralZones) -> bool:
    goal = region.search.goal
    return region.area.problem.connected and (goal.has_side or goal.ignores_spread)


def _bound_one_zone(region: _SeveralZones) -> None:
    """The less that one zone can bring, the more that each of the others must."""
    trees, search = region.trees, region.search
    if math.isinf(trees.most_in_one_zone):
        alone = search.for_one_zone(Goal(INTEREST), -math.inf)
        alone.control = alone.control.share(tuning.ONE_ZONE_SHARE)
        solve_single(trees, alone)
        bound = alone.incumbent.proven_bound
        trees.most_in_one_zone = bound + 2 * TOLERANCE * abs(bound)


def _relax(region: _SeveralZones) -> None:
    """Under a side condition, searches for the slope that gives the lowest bound."""
    trees, ceilings, search = region.trees, region.ceilings, region.search
    goal, area, slope = search.goal, trees.area, region.relaxations[0].weights.spread
    multipliers: Floats = np.zeros(len(area))
    least = math.inf
    stride, was_steeper = 0.5, None
    for _ in range(tuning.SLOPE_TRIES if goal.has_side else 1):
        relaxation = goal.relaxed(slope)
        tree = trees.tree(relaxation.weights, search.control)
        lagrangian = Lagrangian(
            tree, gain_ceilings(area, tree.weights, ceilings), multipliers, search
        )
        mix = _optimise_multipliers(lagrangian, relaxation, search)
        if (
            bound := relaxation.bound(lagrangian.bound()[0])
        ) < least or region.best_relaxation is None:
            region.best_relaxation, least = (lagrangian, relaxation), bound
        if search.finished() or mix is None:
            break
        steeper = goal.wants_steeper(*mix)
        if stride < 0.5 or was_steeper == (not steeper):
            stride /= 2  # The best slope has been passed.
        slope *= 2 ** (stride if steeper else -stride)
        multipliers, was_steeper = lagrangian.multipliers, steeper


def _optimise_multipliers(
    lagrangian: Lagrangian, relaxation: WeightedRelaxation, search: Search
) -> tuple[float, float] | None:
    """Lowers the Lagrangian bound, and improves the plan by it. Gives the relaxation's optimum."""
    weights, mix = relaxation.weights, None
    for _ in range(tuning.MULTIPLIER_ROUNDS):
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
            mix = lagrangian.minimise(relaxation.gain_for(search.incumbent.gap_cutoff)) or mix
        search.incumbent.add_bound_under_cutoff(relaxation.bound(lagrangian.bound()[0]))
        if search.finished():
            break
    return mix


def _relocate(lagrangian: Lagrangian, search: Search) -> None:
    """Moves each zone to the best place that the others leave, while that helps."""
    area, weights = lagrangian.area, lagrangian.tree.weights
    prohibitive = 1e6 * weights.gain(float(np.abs(area.values).max()), -1.0) or 1.0
    place = unchanged = 0
    while search.plan and unchanged < area.problem.zones and not search.control.expired():
        before, place = search.incumbent.level, (place + 1) % area.problem.zones
        others = search.plan.zones[:place] + search.plan.zones[place + 1 :]
        multipliers = np.zeros(len(area))
        multipliers[taken_units(area, others)] = prohibitive
        worth, moved = lagrangian.worth(multipliers), search.plan.zones[place]
        centres = best_first(worth, max(4, tuning.RELOCATION_CENTRES // search.zones))
        if not search.goal.has_side:
            centres = centres[
                worth[centres]
                > search.incumbent.cutoff_at(weights.gain(moved.interest, moved.spread))
            ]
        if (zone := best_beside(area, centres.tolist(), others, weights, search)) is not None:
            search.offer(Plan.of([*others, zone]))
        unchanged = (
            0 if search.incumbent.level > search.incumbent.cutoff_at(before) else unchanged + 1
        )
    if search.plan is not None:
        search.offer(improve_plan(area, search.plan, search))


def _solve_ever_wider_programs(region: _SeveralZones) -> None:
    """Reduced-cost fixing: a plan that is not within some slack of the bound is that far below."""
    if region.best_relaxation is None:
        return
    (lagrangian, relaxation), search = region.best_relaxation, region.search
    area, first = lagrangian.area, search.incumbent.bound
    count, slack = tuning.CENTRES_PER_ZONE * search.zones, 0.0
    pool: list[Zone] = []
    while not search.finished():
        search.report(first, search.incumbent.bound)
        gain, level = lagrangian.bound()
        needed = gain - relaxation.gain_for(
            search.incumbent.gap_cutoff
        )  # the slack that leaves nothing out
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
            search.incumbent.add_bound_under_cutoff(max(inside, relaxation.bound(gain - slack)))
            if slack == needed:
                return
            count, slack = count * (2 if len(blocks) == count else 1), 2 * slack
            _relocate(lagrangian, search)
        search.incumbent.add_bound_under_cutoff(relaxation.bound(lagrangian.bound()[0]))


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


SCHEDULE: list[Step[_SeveralZones]] = [
    Step("multiplier bisection", _bisect_multiplier, urgent=True),
    Step("zones one by one", _place_one_by_one, urgent=True),
    Step("bound on one zone", _bound_one_zone, _one_zone_helps),
    Step("presolve", _presolve),
    Step("published program", _solve_whole_program, _is_tiny),
    Step("Lagrangian bound", _relax, lambda region: not _is_tiny(region)),
    Step("ever wider programs", _solve_ever_wider_programs, lambda region: not _is_tiny(region)),
]
