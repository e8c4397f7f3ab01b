"""The feasible area: the cells that keep every distance from the existing activities."""

from __future__ import annotations

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Message
from ..space.coast import Coast
from ..space.distances import Features, near_all, near_any
from ..space.footprint import grown
from ..space.ground import FlatGround, Ground
from ..space.waterways import Waterways

ROUNDING = 1e-7  # A distance that misses its limit by this share keeps it.
SLIP = 0.1  # of a cell's width. A least distance up to this was probably meant in km or miles.
INLAND = 2  # cells from the water, beyond which a port's start is worth a line in the log
BLOCK_CELLS = 2_000_000
KINDS = {
    "PORTS": Message("ports"),
    "LANES": Message("shipping lanes"),
    "RESTRICTED": Message("restricted areas"),
}


class Reach(IntEnum):
    """What a cell must be within the greatest distance of."""

    ANY_FEATURE = 0
    EVERY_CELL = 1  # of every feature
    EVERY_FEATURE = 2  # some part of it


@dataclass(frozen=True)
class Activity:
    name: Message
    covered: Mask
    features: Sequence[Features]  # one by one, for `EVERY_FEATURE` and for distances by water
    by_water: ByWater | None = None


@dataclass(frozen=True)
class ByWater:
    near: Mask  # the cells that keep the greatest distance
    metres: Floats  # to the nearest port; infinite beyond the greatest distance


@dataclass(frozen=True)
class DistanceRules:
    reach: Reach = Reach.ANY_FEATURE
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
            "No cell is feasible. Of the {cells} cells in the study area, each rule on its own "
            "leaves this many, and no cell passes them all: {rules}.",
            cells=self.study_cells,
            rules=rules,
        )


def warn_of_no_layer(kind: Message, control: Control) -> None:
    text = "No layer of {kind} was given, so the distances from them have no effect."
    control.warn(Message(text, kind=kind))


def warn_of_units(activity: Activity, ground: Ground, control: Control) -> None:
    """A least distance may be well below a cell's width, but a greatest one reaches no cell."""
    width = min(ground.cell_size)
    slips = [e.min_distance for e in activity.features if 0 < e.min_distance <= SLIP * width]
    slips += [each.max_distance for each in activity.features if each.max_distance < width]
    if slips:
        text = (
            "A distance from {name} is {metres:.6g} m, and a cell is {width:.4g} m wide. Distances "
            "are in metres: check its unit."
        )
        control.warn(Message(text, name=activity.name, metres=min(slips), width=width))


def with_ways_by_water(
    ports: Activity, coast: Coast, ground: Ground, reach: Reach, control: Control
) -> Activity:
    limited = [each for each in ports.features if math.isfinite(each.max_distance)]
    if not limited:
        return ports
    waterways = Waterways(coast, ground, limited, control)
    if waterways.farthest_inland > INLAND * max(ground.cell_size):
        text = "Ports on land start from their nearest water, which is up to {km:.3g} km away."
        control.note(Message(text, km=waterways.farthest_inland / 1000))
    starts = [(each.max_distance, own) for each, own in zip(limited, waterways.starts)]
    by_limit: dict[float, list[Ints]] = defaultdict(list)
    for limit, own in starts:
        by_limit[limit] += own

    def near(own: list[Ints], limit: float) -> Mask:
        return np.isfinite(waterways.distances(own, limit * (1 + ROUNDING)))

    everywhere = [places for _, own in starts for places in own]
    metres = waterways.distances(everywhere, max(by_limit) * (1 + ROUNDING))
    if reach is Reach.ANY_FEATURE and len(by_limit) == 1:
        kept = np.isfinite(metres)
    elif reach is Reach.ANY_FEATURE:
        kept = functools.reduce(operator.or_, (near(e, limit) for limit, e in by_limit.items()))
    else:
        kept = np.ones(ground.shape, bool)
        for limit, own in starts:
            for places in [[each] for each in own] if reach is Reach.EVERY_CELL else [own]:
                if kept.any():
                    kept &= near(places, limit)
    return replace(ports, by_water=ByWater(kept, metres))


def feasible_area(
    study: Mask,
    ground: Ground,
    activities: Sequence[Activity],
    rules: DistanceRules,
    control: Control,
) -> FeasibleArea:
    if not activities and isinstance(ground, FlatGround):  # where every cell is on the Earth
        return FeasibleArea(study, int(np.count_nonzero(study)), [])
    feasible = np.zeros(study.shape, bool)
    left: dict[str, tuple[Message, int]] = {}
    step = max(1, BLOCK_CELLS // study.shape[1])
    for top in range(0, study.shape[0], step):
        rows, columns = np.nonzero(study[top : top + step])
        rows += top
        points = ground.centres(rows, columns)
        passes = np.isfinite(points[:, 0])
        for activity in activities:
            for rule, kept in _rules(activity, (rows, columns), points, ground, rules, control):
                passes &= kept
                before = left.get(str(rule), (rule, 0))[1]
                left[str(rule)] = (rule, before + int(np.count_nonzero(kept)))
        feasible[rows, columns] = passes
        control.progress(min(1.0, (top + step) / study.shape[0]))
    return FeasibleArea(feasible, int(np.count_nonzero(study)), list(left.values()))


def _rules(
    activity: Activity,
    cells: tuple[Ints, Ints],
    points: Floats,
    ground: Ground,
    rules: DistanceRules,
    control: Control,
) -> Iterator[tuple[Message, Mask]]:
    def positions(outline: Ints) -> Floats:
        found = ground.centres(*outline.T)
        return found[np.isfinite(found[:, 0])]

    inside = activity.covered[cells]
    too_near = inside.copy()
    for metres, outline in _by_limit(activity.features, "min_distance"):
        if metres > 0:
            # The distance between two cells' edges is that between their centres, once one of
            # them has grown by a cell all round.
            outline = outline if rules.between_centres else grown(outline)
            limit = ground.straight(metres * (1 - ROUNDING))
            too_near |= near_any(points, positions(outline), limit, control)
    if any(each.min_distance > 0 for each in activity.features):
        yield Message("the least distance from {name}", name=activity.name), ~too_near
    else:
        yield Message("keeping off {name}", name=activity.name), ~too_near

    limited = [each for each in activity.features if math.isfinite(each.max_distance)]
    if not limited:
        return
    if len(limited) < len(activity.features) and rules.reach is Reach.ANY_FEATURE:
        text = (
            "Some {name} have no greatest distance, so every cell is within reach of one. To "
            "limit them too, set a greatest distance for all {name}."
        )
        control.warn(Message(text, name=activity.name))
        return
    if activity.by_water is not None:
        rule = Message("the greatest distance by water from {name}", name=activity.name)
        yield rule, activity.by_water.near[cells]
        return
    groups = _by_limit(limited, "max_distance")
    if rules.reach is Reach.EVERY_FEATURE:
        groups = [(each.max_distance, each.outline) for each in limited if len(each.outline)]
    near = inside.copy() if rules.reach is Reach.ANY_FEATURE else np.ones(len(points), bool)
    for metres, outline in groups:
        given = (positions(outline), ground.straight(metres * (1 + ROUNDING)), control)
        if rules.reach is Reach.ANY_FEATURE:
            near |= near_any(points, *given)
        else:
            test = near_all if rules.reach is Reach.EVERY_CELL else near_any
            near[near] = test(points[near], *given)
    yield Message("the greatest distance from {name}", name=activity.name), near


def _by_limit(features: Sequence[Features], limit: str) -> list[tuple[float, Ints]]:
    outlines = defaultdict(list)
    for each in features:
        outlines[getattr(each, limit)].append(each.outline)
    return [(metres, np.concatenate(own)) for metres, own in outlines.items()]
