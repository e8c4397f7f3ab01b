"""HMSL's seeds: the full leaves of a quadtree over the cells that pass falling thresholds.

The tree is built once. A node is full from the round in which its last cell passes, and is a leaf
until its parent is full too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..control import Control
from .problem import STRIP, SiteProblem

NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class HmslSettings:
    suitable_patch: int = 16  # sps
    initial_patch: int = 16  # ips
    min_patches: int = 1000  # mn
    threshold_step: float = 0.002  # dv
    growth_share: float = 0.05  # X
    seed: int = 0


@dataclass(frozen=True)
class _Depth:
    rows: Ints  # the edges of its nodes
    columns: Ints
    full: Ints  # the round from which each node is full
    merged: Ints  # and that of its parent

    def nodes(self, least_cells: int) -> np.ndarray:
        """Those that are ever a leaf, and whose largest square has that many cells."""
        wide = (np.diff(each) ** 2 >= least_cells for each in (self.rows, self.columns))
        return (self.full < self.merged) & np.outer(*wide)


def seeds(problem: SiteProblem, settings: HmslSettings, control: Control) -> list[Ints]:
    """The cells of each seed that can grow to a site."""
    smallest = min(settings.suitable_patch, settings.initial_patch)
    depths = list(_tree(_rounds(problem, settings.threshold_step), smallest, control))
    stop, found = _last_round(depths, settings), []
    for depth in depths:
        leaves = depth.nodes(settings.initial_patch) & (depth.full <= stop) & (stop < depth.merged)
        for row, column in np.argwhere(leaves).tolist():
            control.check()
            rows, columns = (
                slice(*e[at : at + 2]) for e, at in ((depth.rows, row), (depth.columns, column))
            )
            if problem.roomy[rows.start, columns.start]:
                found.append(_square(problem, rows, columns))
    return found or best_cells(problem, settings.min_patches)


def best_cells(problem: SiteProblem, count: int) -> list[Ints]:
    losses = np.where(problem.roomy, -problem.suitability, math.inf).ravel()
    count = min(count, np.count_nonzero(problem.roomy))
    return list(np.sort(np.argpartition(losses, count - 1)[:count])[:, None]) if count else []


def _rounds(problem: SiteProblem, step: float) -> Ints:
    """The round in which each cell first passes every threshold (equation 16)."""
    rounds = np.full(problem.candidates.shape, NEVER, np.int32)
    total = sum(each.weight for each in problem.criteria)
    for top in range(0, len(rounds), STRIP):
        strip = slice(top, top + STRIP)
        is_open = problem.candidates[strip]
        needed = [
            (1 - each.scaled(each.values[strip][is_open])) * total / (step * each.weight)
            for each in problem.criteria
            if each.weight
        ]
        rounds[strip][is_open] = np.minimum(np.ceil(np.max(needed, axis=0) - 1e-9), NEVER - 1)
    return rounds


def _tree(rounds: Ints, smallest: int, control: Control) -> Iterator[_Depth]:
    """From the deepest nodes that can hold a patch, up to the root."""
    edges = [[np.array([0, size]) for size in rounds.shape]]
    while max(sides := [np.diff(each).max() for each in edges[-1]]) > 1:
        if min(-(-side // 2) for side in sides) ** 2 < smallest:
            break
        edges.append([np.union1d(each, (each[1:] + each[:-1]) // 2) for each in edges[-1]])
    full = rounds
    for axis, each in enumerate(edges[-1]):
        full = np.maximum.reduceat(full, each[:-1], axis)
    for own, above in zip(edges[::-1], edges[-2::-1]):
        control.check()
        starts = [np.searchsorted(fine, coarse) for fine, coarse in zip(own, above)]
        parents = np.maximum.reduceat(np.maximum.reduceat(full, starts[0][:-1]), starts[1][:-1], 1)
        merged = parents.repeat(np.diff(starts[0]), 0).repeat(np.diff(starts[1]), 1)
        yield _Depth(own[0], own[1], full, merged)
        full = parents
    yield _Depth(edges[0][0], edges[0][1], full, np.full((1, 1), NEVER))


def _last_round(depths: list[_Depth], settings: HmslSettings) -> int:
    suitable = [depth.nodes(settings.suitable_patch) for depth in depths]
    begun = np.sort(np.concatenate([each.full[nodes] for each, nodes in zip(depths, suitable)]))
    ended = np.sort(np.concatenate([each.merged[nodes] for each, nodes in zip(depths, suitable)]))
    rounds = np.unique(begun)
    counts = np.searchsorted(begun, rounds, "right") - np.searchsorted(ended, rounds, "right")
    return int(np.append(rounds[counts >= settings.min_patches], NEVER - 1)[0])


def _square(problem: SiteProblem, rows: slice, columns: slice) -> Ints:
    """The best of a leaf's largest squares, trimmed to fit in a site."""
    values = problem.suitability[rows, columns]
    side = min(*values.shape, math.isqrt(problem.size))
    top = left = 0
    if max(values.shape) > side:
        sums = np.pad(values.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        sums = sums[side:] - sums[:-side]
        sums = sums[:, side:] - sums[:, :-side]
        top, left = divmod(int(sums.argmax()), sums.shape[1])
    starts = (rows.start + top + np.arange(side)) * problem.width + columns.start + left
    return (starts[:, None] + np.arange(side)).ravel()
