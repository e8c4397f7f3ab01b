"""The repair heuristic: mend the shape, grow until the targets are met, drop what is spare."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ..problem import ReserveProblem
from .draft import NEARBY, Draft
from .reshape import cheapest_paths, corridor_toll, path_to, reshaped
from .shortlist import Shortlist

BATCH = 0.1  # The share of the candidates that is tried before they are ranked afresh.


def repaired(
    problem: ReserveProblem, selected: Mask, barred: Mask, centre: int | None, control: Control
) -> Mask | None:
    """A plan near the selection that keeps every rule, or None. `centre` is for the radius."""
    shaped = reshaped(problem, selected, barred, centre, control)
    if shaped is None:
        return None
    control.check()
    draft = Draft(problem, shaped, centre)
    control.check()
    if not _shed(draft, control):
        return None
    weight = problem.boundary_weight
    typical = problem.cost[~barred].mean() / (problem.graph.outlines[~barred].mean() or 1.0) or 1.0
    for _ in range(5):
        if not _grow(draft, barred, weight, control):
            return None
        _fill_notches(draft, barred, weight, control)
        _shrink(draft, weight, control)
        if draft.perimeter <= problem.longest_perimeter:
            _shrink(draft, problem.boundary_weight, control)
            return draft.selected
        weight = max(3 * weight, typical)
    return None


def without_idle_units(problem: ReserveProblem, selected: Mask, control: Control) -> Mask:
    """Drops the units that cost nothing and serve neither a target nor the shape."""
    if not (selected & (problem.cost == 0) & ~problem.locked_in).any():
        return selected
    graph, radius = problem.graph, problem.rules.max_radius
    count = -1
    while count != selected.sum():
        count = selected.sum()
        draft = Draft(problem, selected, None if radius is None else graph.centre(selected)[0])
        _shrink(draft, problem.boundary_weight, control, thorough=True)
        selected = draft.selected
        if radius is not None:  # Dropping a unit may lengthen paths, or move the centre.
            loose = Draft(problem.with_rules(problem.rules.without_radius()), selected, None)
            for unit in np.flatnonzero(selected & (problem.cost == 0) & ~problem.locked_in):
                if _worth_dropping(loose, unit, problem.boundary_weight) and loose.can_drop(
                    unit, math.inf
                ):
                    loose.flip(unit)
                    if graph.centre(loose.selected, control.check)[1] > radius:
                        loose.flip(unit)
            selected = loose.selected
    return selected


def _shed(draft: Draft, control: Control) -> bool:
    """Drops the units of earlier plans that bring least for their price, down to the caps."""
    problem = draft.problem
    if not (draft.room < 0).any():
        return True
    worth = problem.amounts.T @ (1 / np.maximum(problem.needed, 1e-300) * (problem.needed > 0))
    worth *= problem.objective(draft.selected) / (worth[draft.selected].sum() or 1.0)
    while (over := draft.room < 0).any():
        control.check()
        draft.measure_depth()
        relief = problem.earlier.T @ over
        units = np.flatnonzero(draft.selected & ~problem.locked_in & (relief > 0))
        price = problem.cost[units] + problem.boundary_weight * draft.lengthening(units)
        loss = worth[units] - price
        order = np.argsort((loss - loss.min(initial=0) + worth.mean()) / relief[units])
        count, batch = draft.count, max(1, -draft.room.min() * BATCH)
        for unit in units[order].tolist():
            if draft.can_drop(unit):
                draft.flip(unit)
                if count - draft.count >= batch:
                    break
        if count == draft.count:
            return False
    return True


def _grow(draft: Draft, barred: Mask, weight: float, control: Control) -> bool:
    """Adds the units that bring most of what is missing for their price."""
    problem = draft.problem
    refused, shortlist = barred.copy(), Shortlist(draft, weight, adding=True)
    while (draft.surplus < 0).any() or (problem.rules.one_part and not draft.count):
        control.check()
        if len(draft.room):
            refused |= draft.blocked()
        units = shortlist.among(refused)
        if problem.rules.one_part and draft.count:
            units = units[draft.shared[units] > 1e-9 * problem.graph.outlines[units]]
        gain = _gain(draft, units) if (draft.surplus < 0).any() else np.ones(len(units))
        units, gain = units[gain > 0], gain[gain > 0]
        price = problem.cost[units] + weight * draft.lengthening(units)
        order = np.argsort(price / gain, kind="stable")
        # No more at once than would bring a small share of what is missing.
        count = min(BATCH * len(order), int(np.searchsorted(np.cumsum(gain[order]), 2 * BATCH)))
        added = 0
        for unit in units[order].tolist():
            control.check()
            if draft.can_add(unit):
                draft.flip(unit)
                added += 1
                if added >= count:
                    break
        if not added and not shortlist.renew() and not _reach_out(draft, refused):
            return False
    return True


def _gain(draft: Draft, units: Ints) -> Floats:
    """The shares of the missing amounts that each unit holds, summed over the features."""
    missing = np.maximum(-draft.surplus, 0)
    amounts = draft.problem.amounts_by_unit[units]
    amounts.data = np.minimum(amounts.data, missing[amounts.indices])
    return amounts @ np.divide(1, missing, out=np.zeros_like(missing), where=missing > 0)


def _reach_out(draft: Draft, refused: Mask) -> bool:
    """Lays a corridor towards the best unit that is not beside the plan. False if there is none."""
    problem = draft.problem
    if not problem.rules.one_part or not draft.count:
        return False
    toll = corridor_toll(problem, draft.selected)
    passable = ~refused | draft.selected
    distance, before, _ = cheapest_paths(problem, toll, passable, np.flatnonzero(draft.selected))
    units = np.flatnonzero(np.isfinite(distance) & ~draft.selected)
    merit = _gain(draft, units) / distance[units]
    if not merit.any():
        return False
    for unit in path_to(int(units[merit.argmax()]), before)[-2::-1]:
        if not draft.can_add(unit):
            refused[unit] = True
            break
        draft.flip(unit)
    return True


def _fill_notches(draft: Draft, barred: Mask, weight: float, control: Control) -> None:
    """Adds the units that save more perimeter than they cost."""
    cost, count = draft.problem.cost, -1
    while count != draft.count and not control.expired():
        count = draft.count
        units = np.flatnonzero(~draft.selected & ~barred)
        for unit in units[cost[units] + weight * draft.lengthening(units) < 0].tolist():
            control.check()
            if draft.can_add(unit):
                draft.flip(unit)


def _shrink(draft: Draft, weight: float, control: Control, thorough: bool = False) -> None:
    """Drops the units that save most for the surplus that they use up."""
    problem, shortlist = draft.problem, Shortlist(draft, weight, adding=False, whole=thorough)
    stuck = problem.locked_in.copy()  # and the units that the shape needs, until one beside goes
    while True:
        control.check()
        if not thorough and control.expired():
            return
        draft.measure_depth()
        units = shortlist.among(stuck)
        control.check()
        saving = problem.cost[units] + weight * draft.lengthening(units)
        amounts = problem.amounts_by_unit[units]
        amounts.data /= np.maximum(draft.surplus, 1e-30 * problem.targets + 1e-200)[amounts.indices]
        use = amounts @ np.ones(amounts.shape[1])
        amounts.data = amounts.data > 1
        able = (saving >= 0) & ~(amounts @ np.ones(amounts.shape[1], bool))
        order = np.flatnonzero(able)[np.argsort(-(saving / (use + 1e-12))[able], kind="stable")]
        used, count = 0.0, draft.count
        for unit, share in zip(units[order].tolist(), use[order].tolist()):
            if control.expired() and not thorough:
                return
            patience = math.inf if thorough and problem.cost[unit] == 0 else NEARBY
            if not _worth_dropping(draft, unit, weight):
                continue
            if not draft.can_drop(unit, patience):
                stuck[unit] = not thorough
                continue
            draft.flip(unit)
            beside = problem.graph.neighbours[unit]
            stuck[beside] = problem.locked_in[beside]
            used += share
            if used > 2 * BATCH:
                break
        if count == draft.count and not shortlist.renew():
            return


def _worth_dropping(draft: Draft, unit: int, weight: float) -> bool:
    shorter = float(draft.lengthening(unit))
    allowed = shorter >= 0 or draft.perimeter - shorter <= draft.problem.longest_perimeter
    return allowed and draft.problem.cost[unit] + weight * shorter >= 0 and draft.can_spare(unit)
