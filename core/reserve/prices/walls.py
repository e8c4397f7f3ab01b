"""A bound for a large problem that counts what its rules on parts and holes cost.

A stray part, or a hole, has a wall: the borders round it. In a plan that keeps the rules, a node
inside a wall can be on that side only if the side crosses the wall. A price on that rule charges
the node, and pays for each border of the wall that has the side on both hands. Such a payment only
makes the border dearer to cut, so the best selection is still one minimum cut.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ...solvers.mincut import MinCut
from ..problem import ReserveProblem
from ..room import membership
from .pricing import Surcharge, cheapest
from .regions import Prices

STEP = 0.3  # at first, of the gap for each wall
HALVED_AFTER = 20  # rounds
MEMORY = 0.7  # of a wall's last direction
FIRST_DRIFT = 0.1  # of the targets' prices, for each share that they are missed by


class Walls:
    """The priced walls of the reserve's stray parts, or of its holes."""

    def __init__(self, problem: ReserveProblem, reserve: bool) -> None:
        self._problem, self._graph, self._reserve = problem, problem.graph, reserve
        # Sums of these tell walls apart. Where two collide, one is merely left out.
        self._tags = np.random.default_rng(0).random(problem.graph.nodes)
        self._borders = sparse.csr_matrix((0, len(problem.graph.first)))
        self._nodes: Ints = np.zeros(0, int)
        self._keys = self._prices = self._directions = np.zeros(0)

    def __len__(self) -> int:
        return len(self._nodes)

    def surcharge(self) -> Surcharge:
        """Σ price·(v_node − Σ_wall v_first·v_second), where v is 1 on this side."""
        graph = self._graph
        # 2·v_first·v_second = v_first + v_second − |x_first − x_second|
        halves = self._borders.T @ self._prices / 2
        on_side = np.bincount(self._nodes, self._prices, graph.nodes).astype(float)
        for ends in (graph.first, graph.second):
            on_side -= np.bincount(ends, halves, graph.nodes)
        if self._reserve:
            return Surcharge(on_side, halves, 0.0)
        return Surcharge(-on_side, halves, float(on_side.sum()))

    def add(self, selected: Mask, gains: Floats) -> None:
        """The walls that a selection breaks, each with the node that is keenest on its side."""
        graph, side = self._graph, selected == self._reserve
        labels, nodes = graph.groups(side), np.flatnonzero(side)
        nodes = nodes[np.argsort(gains[nodes] if self._reserve else -gains[nodes], kind="stable")]
        members = membership(labels).T.tocsr()
        keenest = np.full(members.shape[0], -1)
        keenest[labels[nodes]] = nodes
        keys = members @ self._tags + keenest
        new = np.flatnonzero((keenest >= 0) & self._astray(members) & ~np.isin(keys, self._keys))
        edge = np.flatnonzero(graph.crossed(selected))
        owners = np.maximum(labels[graph.first[edge]], labels[graph.second[edge]])
        borders = sparse.csr_matrix(
            (np.ones(len(edge)), (owners, edge)), (len(keys), len(graph.first))
        )
        self._borders = sparse.vstack([self._borders, borders[new]], "csr")
        self._nodes, self._keys = (
            np.append(self._nodes, keenest[new]),
            np.append(self._keys, keys[new]),
        )
        self._prices, self._directions = (
            np.pad(each, (0, len(new))) for each in (self._prices, self._directions)
        )

    def move(self, selected: Mask, step: float) -> None:
        """Raises the prices of broken walls, lowers the others, and forgets those that reach 0."""
        side = selected == self._reserve
        crossed = self._borders @ (side[self._graph.first] & side[self._graph.second])
        directions = MEMORY * self._directions + (1 - MEMORY) * (side[self._nodes] - crossed)
        prices = self._prices + step * directions
        kept = np.flatnonzero(prices > 0)
        self._prices, self._directions = prices[kept], directions[kept]
        self._borders = self._borders[kept]
        self._nodes, self._keys = self._nodes[kept], self._keys[kept]

    def _astray(self, members: sparse.csr_matrix) -> Mask:
        """The groups that cannot hold the whole reserve, or that have no exit."""
        problem = self._problem
        if not self._reserve:
            return members @ problem.exits == 0
        wanted = np.flatnonzero(problem.needed > 0)
        held = (members @ problem.amounts_by_unit)[:, wanted].tocoo()
        met = held.row[held.data >= problem.needed[wanted][held.col] * (1 - 1e-9)]
        short = np.bincount(met, minlength=members.shape[0]) < len(wanted)
        return short | (members @ problem.locked_in < problem.locked_in.sum())


def shaped_bounds(
    problem: ReserveProblem, cutter: MinCut, prices: Prices, gap: float, control: Control
) -> Iterator[float]:
    """Bounds that tend to rise. `gap` is how far a plan is above the bound at these prices."""
    rules = problem.rules
    sides = [Walls(problem, each) for each in [True] * rules.one_part + [False] * rules.no_holes]
    gains = prices.gains(problem)
    wanted = np.where(problem.needed > 0, problem.needed, np.inf)
    # What a target's price would be if all cost the same.
    usual = prices.targets @ problem.needed / wanted / max(len(wanted), 1)
    drift, short, step = FIRST_DRIFT, np.zeros(len(wanted)), 0.0
    for done in itertools.count():
        surcharge = reduce(operator.add, (side.surcharge() for side in sides))
        found = None if control.expired() else cheapest(problem, cutter, prices, control, surcharge)
        if found is None:
            return
        selected, bound = found
        yield bound
        for side in sides:
            side.add(selected, gains)
            control.check()
        if not (walls := sum(map(len, sides))):
            return
        step = step or STEP * gap / walls
        for side in sides:
            side.move(selected, step / (1 + done / HALVED_AFTER))
        before, short = (
            short,
            np.clip((problem.needed - problem.amounts @ selected) / wanted, -1, 1),
        )
        short[(short < 0) & (prices.targets == 0)] = 0
        drift = drift * 0.7 if before @ short < 0 else min(drift * 1.1, FIRST_DRIFT)
        prices = replace(prices, targets=np.maximum(prices.targets + drift * usual * short, 0))
