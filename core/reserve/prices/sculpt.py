"""Anneals a large reserve on a raster, by steps that cannot part it or close a hole.

Whether a cell may change shows in the eight round it. So a quarter of the cells, no two of which
touch, can change at once. Prices on the targets and caps follow their shortfalls.
"""

from __future__ import annotations

import itertools
from functools import cache

import numpy as np

from ...arrays import Mask
from ...control import Control
from ...space.shape import RING, stay_joined
from ...space.units import UnitGraph
from ..problem import ReserveProblem
from .regions import Prices

HOT, COLD = 1.0, 0.06  # temperatures, in units of a border's cost or a third of a typical gain
MOST_SWEEPS, WORK = 3000, 2.5e8  # cells times sweeps
DRIFT, STIFFNESS = 0.1, 1.0  # how a price follows its shortfall: over time, and at once


def efforts(graph: UnitGraph) -> list[int]:
    """The sweeps of each run. On a large grid, a short run comes first, since it may be enough."""
    if graph.layout is None:
        return []
    sweeps = int(min(MOST_SWEEPS, WORK / graph.layout.size))
    return [sweeps, MOST_SWEEPS] if 2 * sweeps < MOST_SWEEPS else [sweeps]


def sculpted(
    problem: ReserveProblem,
    selected: Mask,
    prices: Prices,
    sweeps: int,
    seed: int,
    control: Control,
) -> Mask:
    """From a selection that keeps the rules on parts and holes. It may just miss a target."""
    graph, layout = problem.graph, problem.graph.layout
    if layout is None:
        return selected
    weight, free = (
        problem.boundary_weight + prices.perimeter,
        ~problem.locked_in & ~problem.locked_out,
    )
    worth = problem.amounts.T @ prices.targets
    scale = max(weight, float(np.median(np.abs(worth - problem.cost)[free])) / 3) or 1.0
    each_cell = worth[selected].mean() if selected.any() else 0.0
    wanted = np.where(problem.needed > 0, problem.needed, np.inf)
    usual = np.maximum(
        prices.targets, 0.1 * (prices.targets @ problem.needed) / wanted / len(wanted)
    )
    targets, caps = prices.targets, prices.caps
    x, may, rng = (
        selected[layout].astype(np.uint8),
        _allowed(problem.rules.one_part, problem.rules.no_holes),
        np.random.default_rng(seed),
    )
    noise = rng.logistic(size=layout.size).astype(np.float32)
    height, width = layout.shape
    quarters = [
        [
            np.s_[top + down : height - 1 + down : 2, left + across : width - 1 + across : 2]
            for down, across in ((0, 0), *RING)
        ]
        for top, left in itertools.product((1, 2), repeat=2)
    ]
    movable, selected = free[layout], selected.copy()
    allowed = control.seconds_left
    for sweep in range(sweeps):
        if control.expired():
            break
        # If time is short, it cools by the clock.
        done = max(sweep / sweeps, 0.98 - control.seconds_left / allowed if allowed < np.inf else 0)
        if sweep % 3 == 0:
            selected[: graph.units] = x.flat[graph.cells]
            short = np.clip(1 - problem.amounts @ selected / wanted, -0.2, 0.2) * (
                problem.needed > 0
            )
            over = (problem.earlier @ selected - problem.apart.caps) / max(selected.sum(), 1)
            targets, caps = (
                np.maximum(targets + 3 * DRIFT * usual * short, 0),
                np.maximum(caps + 3 * DRIFT * each_cell * over, 0),
            )
            gains = Prices(
                np.maximum(targets + STIFFNESS * usual * short, 0),
                np.maximum(caps + STIFFNESS * each_cell * over, 0),
                prices.perimeter,
            ).gains(problem)
            gains = np.clip((gains - 4 * weight) / scale, -1e6, 1e6).astype(np.float32)[layout]
        heat = HOT * (COLD / HOT) ** done
        for own, *ring in quarters:
            code = sum(x[each] << np.uint8(bit) for bit, each in enumerate(ring))
            sides = sum(x[each] for each in ring[::2])
            chance = noise[rng.integers(layout.size // 2) :][: x[own].size].reshape(x[own].shape)
            wants = gains[own] + np.float32(2 * weight / scale) * sides > np.float32(heat) * chance
            x[own] ^= (wants != x[own]) & movable[own] & (may.take(code) >> x[own] & 1 > 0)
    selected[: graph.units] = x.flat[graph.cells]
    return selected


@cache
def _allowed(one_part: bool, no_holes: bool) -> np.ndarray:
    """For each ring of eight: bit 0 if its middle may be added, and bit 1 if it may be dropped."""
    table = np.zeros(256, np.uint8)
    for code in range(256):
        ring = [bool(code >> bit & 1) for bit in range(8)]
        rest = [not each for each in ring]
        add = (any(ring[::2]) or not one_part) and (stay_joined(rest) or not no_holes)
        drop = (any(rest[::2]) or not no_holes) and (
            not one_part or (any(ring[::2]) and stay_joined(ring))
        )
        table[code] = add + 2 * drop
    return table
