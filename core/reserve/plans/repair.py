"""The repair heuristic: mend the shape, grow until the targets are met, drop what is spare."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ..problem import ReserveProblem
from .draft import NEARBY, Draft
from .reshape import cheapest_paths, corridor_toll, reshaped
from .shortlist import Shortlist

BATCH = 0.1  # The share of the candidates that is tried before they are ranked afresh.
OVERTIME_SECONDS = 0.4  # for a first plan once time is up; a run may overrun by two seconds
NODES_PER_CORRIDOR = 500  # A search for paths through this many nodes takes as long as laying one.


def repaired(
    problem: ReserveProblem, selected: Mask, barred: Mask, centre: int | None, control: Control
) -> Mask | None:
    """A plan near the selection that keeps every rule, or None. `centre` is for the radius."""
    overtime = control.overtime(OVERTIME_SECONDS)
    shaped = reshaped(problem, selected, barred, centre, control)
    if shaped is None:
        return None
    control.check()
    draft = Draft(problem, shaped, centre)
    control.check()
    if not _shed(draft, overtime):
        return None
    weight = problem.boundary_weight
    typical = problem.cost[~barred].mean() / (problem.graph.outlines[~barred].mean() or 1.0) or 1.0
    for _ in range(5):
        if not _grow(draft, barred, weight, control, overtime):
            return None
        _fill_notches(draft, barred, weight, control)
        shrink(draft, weight, control)
        if draft.perimeter <= problem.longest_perimeter:
            shrink(draft, problem.boundary_weight, control)
            return draft.selected
        weight = max(3 * weight, typical)
    return None


def _shed(draft: Draft, control: Control) -> bool:
    """Drops the units of earlier plans that bring least for their price, down to the caps."""
    problem = draft.problem
    if not (draft.room < 0).any():
        return True
    worth = problem.amounts.T @ (1 / np.maximum(problem.needed, 1e-300) * (problem.needed > 0))
    worth *= problem.objective(draft.selected) / (worth[draft.selected].sum() or 1.0)
    while (over := draft.room < 0).any():
        if control.expired():
            return False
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


def _grow(draft: Draft, barred: Mask, weight: float, control: Control, overtime: Control) -> bool:
    """Adds the units that bring most of what is missing for their price.

    Once its time is up it takes larger steps, and at the end of the overtime it gives up.
    """
    problem = draft.problem
    refused, shortlist = barred.copy(), Shortlist(draft, weight, adding=True)
    while (draft.surplus < 0).any() or (problem.rules.one_part and not draft.count):
        if overtime.expired():
            return False
        batch = 5 * BATCH if control.expired() else BATCH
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
        count = min(batch * len(order), int(np.searchsorted(np.cumsum(gain[order]), 2 * batch)))
        added = 0
        for unit in units[order].tolist():
            control.check()
            if draft.can_add(unit):
                draft.flip(unit)
                added += 1
                if added >= count:
                    break
        if not added and not shortlist.renew() and not _reach_out(draft, refused, batch):
            return False
    return True


def _gain(draft: Draft, units: Ints) -> Floats:
    """The shares of the missing amounts that each unit holds, summed over the features."""
    missing = np.maximum(-draft.surplus, 0)
    amounts = draft.problem.amounts_by_unit[units]
    amounts.data = np.minimum(amounts.data, missing[amounts.indices])
    return amounts @ np.divide(1, missing, out=np.zeros_like(missing), where=missing > 0)


def _reach_out(draft: Draft, refused: Mask, batch: float) -> bool:
    """Lays corridors to the best units that are not beside the plan. False if there is none."""
    problem = draft.problem
    if not problem.rules.one_part or not draft.count:
        return False
    toll = corridor_toll(problem, draft.selected)
    passable = ~refused | draft.selected
    distance, before, _ = cheapest_paths(problem, toll, passable, np.flatnonzero(draft.selected))
    units = np.flatnonzero(np.isfinite(distance) & ~draft.selected)
    gain = _gain(draft, units)
    units, gain = units[gain > 0], gain[gain > 0]
    order = np.argsort(-gain / distance[units], kind="stable")
    most = int(problem.graph.nodes / NODES_PER_CORRIDOR * batch / BATCH)
    count = max(1, min(most, int(np.searchsorted(np.cumsum(gain[order]), batch))))
    for end in units[order[:count]].tolist():
        _lay_corridor(draft, end, before, refused)
    return bool(len(units))


def _lay_corridor(draft: Draft, end: int, before: Ints, refused: Mask) -> None:
    path = [end]
    while not draft.selected[path[-1]]:
        path.append(int(before[path[-1]]))
    for unit in path[-2::-1]:
        if not draft.can_add(unit):
            refused[unit] = True
            return
        draft.flip(unit)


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


def shrink(draft: Draft, weight: float, control: Control, thorough: bool = False) -> None:
    """Drops the units that save most for the surplus that they use up."""
    problem, shortlist = draft.problem, Shortlist(draft, weight, adding=False, whole=thorough)
    stuck = problem.locked_in.copy()  # and the units that the shape needs, until one beside goes
    while True:
        control.check()
        if control.expired():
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
            if control.expired():
                return
            patience = math.inf if thorough and problem.cost[unit] == 0 else NEARBY
            if not worth_dropping(draft, unit, weight):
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


def worth_dropping(draft: Draft, unit: int, weight: float) -> bool:
    shorter = float(draft.lengthening(unit))
    allowed = shorter >= 0 or draft.perimeter - shorter <= draft.problem.longest_perimeter
    return allowed and draft.problem.cost[unit] + weight * shorter >= 0 and draft.can_spare(unit)
