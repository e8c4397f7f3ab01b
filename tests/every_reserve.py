"""Every reserve on a tiny grid, as the bits of an integer. It shares no code with the product."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from zonewright.core.reserve.problem import ReserveProblem, Rules
from zonewright.core.space.units import UnitGraph


@dataclass
class Tiny:
    cost: np.ndarray  # NaN outside the study area
    amounts: np.ndarray
    targets: np.ndarray
    locked_in: np.ndarray
    locked_out: np.ndarray
    weight: float = 0.0
    rules: Rules = field(default_factory=Rules)

    @classmethod
    def random(cls, seed, rules, shape=None):
        random = np.random.default_rng(seed)
        shape = shape or [(4, 4), (3, 5), (4, 4), (3, 4), (1, 7), (4, 4)][seed % 6]
        cost = random.integers(0, 9, shape) * 1.0 if seed % 3 == 0 else random.uniform(1, 9, shape)
        cost[1:-1, 1:-1] *= random.choice([1, 6])  # A dear middle invites a hole.
        kind = random.choice(4, shape, p=[0.82, 0.06, 0.06, 0.06])
        kind.flat[0] = 0
        cost[kind == 1] = np.nan
        amounts = random.integers(1, 9, (2, *shape)) * (random.random((2, *shape)) < 0.6) * 1.0
        targets = amounts[:, kind % 2 == 0].sum(axis=1) * random.choice([0.1, 0.4, 0.6, 0.8])
        weight = random.choice([0, 0, 0.3, 2])
        return cls(cost, amounts, targets, kind == 2, kind == 3, weight, rules)

    def problem(self):
        inside = ~np.isnan(self.cost)
        graph = UnitGraph.of_cells(inside)

        def on_nodes(values, blank=0):
            return np.pad(values[inside], (0, graph.nodes - graph.units), constant_values=blank)

        return ReserveProblem(
            graph,
            on_nodes(self.cost),
            sparse.csr_matrix(np.array([on_nodes(each) for each in self.amounts])),
            np.asarray(self.targets, float),
            on_nodes(self.locked_in),
            on_nodes(self.locked_out, True),
            self.weight,
            self.rules,
        )

    def plans(self):
        """Those that keep every rule: their units, costs and perimeters."""
        rules, (rows, columns), inside = self.rules, self.cost.shape, ~np.isnan(self.cost)
        width = columns + 1  # A spare column keeps the rows apart.
        bit = 1 << (np.arange(rows)[:, None] * width + np.arange(columns))
        count = inside.sum()
        chosen = (np.arange(1 << count)[:, None] >> np.arange(count)) & 1 == 1
        keeps = chosen[:, self.locked_in[inside]].all(1) & ~chosen[:, self.locked_out[inside]].any(
            1
        )
        keeps &= (chosen @ self.amounts[:, inside].T >= self.targets * (1 - 1e-9)).all(axis=1)
        chosen = chosen[keeps]
        plans = chosen @ bit[inside]

        def spread(start, within, steps):
            for _ in range(steps):
                start = (start | start << 1 | start >> 1 | start << width | start >> width) & within
            return start

        def size(bits):
            return sum((bits & each) > 0 for each in bit.ravel())

        perimeter = (
            4 * size(plans) - 2 * size(plans & plans >> 1) - 2 * size(plans & plans >> width)
        )
        keeps = perimeter <= (np.inf if rules.max_perimeter is None else rules.max_perimeter)
        if rules.connected:
            keeps &= (plans > 0) & (spread(plans & -plans, plans, bit.size) == plans)
        if rules.max_radius is not None:
            reached = [spread(plans & each, plans, rules.max_radius) for each in bit.ravel()]
            keeps &= (plans > 0) & (np.array(reached) == plans).any(axis=0)
        if rules.no_holes:
            exits = np.ones(bit.shape, bool)
            exits[1:-1, 1:-1] = False
            if rules.allow_islands:
                exits |= self.locked_out | ~inside
            rest = bit.sum() & ~plans
            keeps &= spread(rest & bit[exits].sum(), rest, bit.size) == rest
        return chosen[keeps], chosen[keeps] @ self.cost[inside], perimeter[keeps]

    def best(self):
        _, cost, perimeter = self.plans()
        return (cost + self.weight * perimeter).min() if len(cost) else None
