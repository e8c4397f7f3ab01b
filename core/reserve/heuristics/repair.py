"""The repair heuristic: mend the shape, shed and grow until the rows hold, drop what is spare."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...control import Control
from .. import tuning
from ..model import Model
from .candidate_list import CandidateList
from .draft import Draft
from .shape_repair import cheapest_paths, corridor_toll, repair_shape


def repaired(
    model: Model, selected: Mask, fixed_out: Mask, centre: int | None, control: Control
) -> Mask | None:
    """A plan near the selection that keeps every rule, or None. `centre` is for the radius."""
    overtime = control.overtime(tuning.OVERTIME_SECONDS)
    shaped = repair_shape(model, selected, fixed_out, centre, control)
    if shaped is None:
        return None
    control.check()
    draft = Draft(model, shaped, centre)
    control.check()
    if not _shed(draft, overtime):
        return None
    weight = model.boundary_weight
    outline = model.graph.outlines[~fixed_out].mean() or 1.0
    typical = np.abs(model.cost[~fixed_out]).mean() / outline or 1.0
    for _ in range(tuning.PERIMETER_ATTEMPTS):
        if not _grow(draft, fixed_out, weight, control, overtime):
            return None
        _fill_notches(draft, fixed_out, weight, control)
        shrink(draft, weight, control)
        if draft.perimeter <= model.rules.longest_perimeter:
            shrink(draft, model.boundary_weight, control)
            return draft.selected
        weight = max(3 * weight, typical)
    return None


def _shed(draft: Draft, control: Control) -> bool:
    """Drops the units that bring least for their price, until the caps hold."""
    model, constraints = draft.model, draft.model.constraints
    caps = constraints.restricts & (np.diff(constraints.positive.indptr) == 0)
    if not (draft.surplus[caps] < 0).any():
        return True
    worth = constraints.positive.T @ constraints.per_demand
    worth *= model.scale(draft.selected) / (worth[draft.selected].sum() or 1.0)
    while (over := caps & (draft.surplus < 0)).any():
        if control.expired():
            return False
        draft.measure_depth()
        relief = constraints.negative.T @ (over * constraints.per_restriction)
        units = np.flatnonzero(draft.selected & ~model.locked_in & (relief > 0))
        loss = worth[units] - draft.price(units, model.boundary_weight)
        order = np.argsort((loss - loss.min(initial=0) + worth.mean()) / relief[units])
        too_many = -(draft.surplus * constraints.per_restriction)[over].min()
        count, batch = draft.count, max(1, too_many * tuning.BATCH)
        for unit in units[order].tolist():
            if draft.can_drop(unit):
                draft.flip(unit)
                if count - draft.count >= batch:
                    break
        if count == draft.count:
            return False
    return True


def _grow(
    draft: Draft, fixed_out: Mask, weight: float, control: Control, overtime: Control
) -> bool:
    """Adds the units that bring most of what is missing for their price.

    Once its time is up it takes larger steps, and at the end of the overtime it gives up.
    """
    model = draft.model
    refused, candidates = fixed_out.copy(), CandidateList(draft, weight, adding=True)
    while (draft.surplus < 0).any() or (model.rules.one_part and not draft.count):
        if overtime.expired():
            return False
        batch = 5 * tuning.BATCH if control.expired() else tuning.BATCH
        if model.constraints.restricts.any():
            refused |= draft.blocked()
        units = candidates.among(refused)
        if model.rules.one_part and draft.count:
            units = units[draft.shared[units] > 1e-9 * model.graph.outlines[units]]
        gain = _gain(draft, units) if (draft.surplus < 0).any() else np.ones(len(units))
        units, gain = units[gain > 0], gain[gain > 0]
        order = np.argsort(draft.price(units, weight) / gain, kind="stable")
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
        if not added and not candidates.renew() and not _reach_out(draft, refused, batch):
            return False
    return True


def _gain(draft: Draft, units: Ints) -> Floats:
    """The shares of the missing amounts that each unit holds, summed over the rows."""
    missing = np.maximum(-draft.surplus, 0)
    amounts = draft.model.constraints.positive_by_node[units]
    amounts.data = np.minimum(amounts.data, missing[amounts.indices])
    return amounts @ np.divide(1, missing, out=np.zeros_like(missing), where=missing > 0)


def _reach_out(draft: Draft, refused: Mask, batch: float) -> bool:
    """Lays corridors to the best units that are not beside the plan. False if there is none."""
    model = draft.model
    if not model.rules.one_part or not draft.count:
        return False
    toll = corridor_toll(model, draft.selected)
    passable = ~refused | draft.selected
    distance, before, _ = cheapest_paths(model, toll, passable, np.flatnonzero(draft.selected))
    units = np.flatnonzero(np.isfinite(distance) & ~draft.selected)
    gain = _gain(draft, units)
    units, gain = units[gain > 0], gain[gain > 0]
    order = np.argsort(-gain / distance[units], kind="stable")
    most = int(model.graph.nodes / tuning.NODES_PER_CORRIDOR * batch / tuning.BATCH)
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


def _fill_notches(draft: Draft, fixed_out: Mask, weight: float, control: Control) -> None:
    """Adds the units that lower the objective."""
    count = -1
    while count != draft.count and not control.expired():
        count = draft.count
        units = np.flatnonzero(~draft.selected & ~fixed_out)
        for unit in units[draft.price(units, weight) < 0].tolist():
            control.check()
            if draft.can_add(unit):
                draft.flip(unit)


def shrink(draft: Draft, weight: float, control: Control, thorough: bool = False) -> None:
    """Drops the units that save most for the surplus that they use up."""
    model, candidates = draft.model, CandidateList(draft, weight, adding=False, whole=thorough)
    stuck = model.locked_in.copy()  # and the units that the shape needs, until one beside goes
    while True:
        control.check()
        if control.expired():
            return
        draft.measure_depth()
        units = candidates.among(stuck)
        control.check()
        saving, amounts = draft.price(units, weight), model.constraints.positive_by_node[units]
        least = 1e-30 * np.abs(model.constraints.lower) + 1e-200  # so that no share overflows
        amounts.data /= np.maximum(draft.surplus, least)[amounts.indices]
        use = amounts @ np.ones(amounts.shape[1])
        amounts.data = amounts.data > 1
        able = (saving >= 0) & ~(amounts @ np.ones(amounts.shape[1], bool))
        order = np.flatnonzero(able)[np.argsort(-(saving / (use + 1e-12))[able], kind="stable")]
        used, count = 0.0, draft.count
        for unit, share in zip(units[order].tolist(), use[order].tolist()):
            if control.expired():
                return
            patience = math.inf if thorough and model.cost[unit] == 0 else tuning.NEARBY
            if not worth_dropping(draft, unit, weight):
                continue
            if not draft.can_drop(unit, patience):
                stuck[unit] = not thorough
                continue
            draft.flip(unit)
            beside = model.graph.neighbours[unit]
            stuck[beside] = model.locked_in[beside]
            used += share
            if used > 2 * tuning.BATCH:
                break
        if count == draft.count and not candidates.renew():
            return


def worth_dropping(draft: Draft, unit: int, weight: float) -> bool:
    shorter = float(draft.lengthening(unit))
    allowed = shorter >= 0 or draft.perimeter - shorter <= draft.model.rules.longest_perimeter
    return allowed and draft.cost[unit] + weight * shorter >= 0 and draft.can_spare(unit)
