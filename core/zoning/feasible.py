"""The feasible area: the cells that keep every distance from the existing activities."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Message
from ..space.distances import Features, near_all, near_any
from ..space.footprint import grown
from ..space.ground import Ground

ROUNDING = 1e-7  # A distance that misses its limit by this share keeps it.
BLOCK_CELLS = 2_000_000
KINDS = {
    "PORTS": Message("ports"),
    "LANES": Message("shipping lanes"),
    "RESTRICTED": Message("restricted areas"),
}


@dataclass(frozen=True)
class Activity:
    name: Message
    covered: Mask
    features: Sequence[Features]


@dataclass(frozen=True)
class DistanceRules:
    near_every: bool = False  # A greatest distance holds for every cell of every feature.
    between_centres: bool = False  # Least distances are measured as published.


@dataclass(frozen=True)
class FeasibleArea:
    mask: Mask
    study_cells: int
    left_by_rule: Sequence[tuple[Message, int]]  # the cells that each rule alone leaves

    @property
    def cells(self) -> int:
        return int(np.count_nonzero(self.mask))

    def why_empty(self) -> Message:
        rules = [
            Message("{rule} leaves {cells}", rule=rule, cells=cells)
            for rule, cells in sorted(self.left_by_rule, key=lambda each: each[1])
        ]
        return Message(
            "No cell is feasible. Of the {cells} cells with interest data, each rule on its own "
            "leaves this many, and no cell passes them all: {rules}.",
            cells=self.study_cells,
            rules=rules,
        )


def warn_of_no_layer(kind: Message, control: Control) -> None:
    text = "No layer of {kind} was given, so the distances from them have no effect."
    control.warn(Message(text, kind=kind))


def feasible_area(
    study: Mask,
    ground: Ground,
    activities: Sequence[Activity],
    rules: DistanceRules,
    control: Control,
) -> FeasibleArea:
    feasible = np.zeros(study.shape, bool)
    left: dict[str, tuple[Message, int]] = {}
    step = max(1, BLOCK_CELLS // study.shape[1])
    for top in range(0, study.shape[0], step):
        rows, columns = np.nonzero(study[top : top + step])
        rows += top
        points = ground.centres(rows, columns)
        passes = np.isfinite(points[:, 0])
        for activity in activities:
            inside = activity.covered[rows, columns]
            for rule, kept in _rules(activity, inside, points, ground, rules, control):
                passes &= kept
                before = left.get(str(rule), (rule, 0))[1]
                left[str(rule)] = (rule, before + int(np.count_nonzero(kept)))
        feasible[rows, columns] = passes
        control.progress(min(1.0, (top + step) / study.shape[0]))
    return FeasibleArea(feasible, int(np.count_nonzero(study)), list(left.values()))


def _rules(
    activity: Activity,
    inside: Mask,
    points: Floats,
    ground: Ground,
    rules: DistanceRules,
    control: Control,
) -> Iterator[tuple[Message, Mask]]:
    def positions(cells: Ints) -> Floats:
        found = ground.centres(*cells.T)
        return found[np.isfinite(found[:, 0])]

    too_near = inside.copy()
    for each in activity.features:
        if each.min_distance > 0:
            # The distance between two cells' edges is that between their centres, once one of
            # them has grown by a cell all round.
            cells = each.outline if rules.between_centres else grown(each.outline)
            limit = ground.straight(each.min_distance * (1 - ROUNDING))
            too_near |= near_any(points, positions(cells), limit, control)
    if any(each.min_distance > 0 for each in activity.features):
        yield Message("the least distance from {name}", name=activity.name), ~too_near
    else:
        yield Message("keeping off {name}", name=activity.name), ~too_near

    limited = [each for each in activity.features if math.isfinite(each.max_distance)]
    if not limited:
        return
    if len(limited) < len(activity.features) and not rules.near_every:
        text = (
            "Some {name} have no greatest distance, so every cell is within reach of one. To "
            "limit them too, set a greatest distance for all {name}."
        )
        control.warn(Message(text, name=activity.name))
        return
    near = np.ones(len(points), bool) if rules.near_every else inside.copy()
    for each in limited:
        limit = ground.straight(each.max_distance * (1 + ROUNDING))
        if rules.near_every:
            near &= near_all(points, positions(each.outline), limit, control)
        else:
            near |= near_any(points, positions(each.outline), limit, control)
    yield Message("the greatest distance from {name}", name=activity.name), near
