"""The reserve problem as the user asked it, on a graph of planning units.

Minimise Σ cost + β·perimeter such that every feature's amount meets its target, the locks hold
and, where asked, parts = 1, holes = 0, radius ≤ R and perimeter ≤ P.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..proof import Proof
from ..space.units import UnitGraph

# A sum may miss a target or a limit by this share of it. That forgives the rounding of sums, so
# that three cells of ten meet 30%, and nothing that the data could mean.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Rules:
    connected: bool = False
    no_holes: bool = False
    allow_islands: bool = False
    max_radius: int | None = None
    max_perimeter: float | None = None

    @property
    def one_part(self) -> bool:
        return self.connected or self.max_radius is not None

    @property
    def need_cuts(self) -> bool:
        return self.one_part or self.no_holes

    @property
    def any(self) -> bool:
        return self.need_cuts or self.max_perimeter is not None

    @property
    def longest_perimeter(self) -> float:
        return np.inf if self.max_perimeter is None else self.max_perimeter * (1 + ROUNDING)

    @property
    def longest_radius(self) -> float:
        return np.inf if self.max_radius is None else self.max_radius

    def without_radius(self) -> Rules:
        return replace(self, connected=self.one_part, max_radius=None)


@dataclass(frozen=True)
class ReserveProblem:
    """Every array runs over the graph's nodes; those that are not units are locked out."""

    graph: UnitGraph
    cost: Floats
    amounts: sparse.csr_matrix  # a row for each feature
    targets: Floats
    locked_in: Mask
    locked_out: Mask
    boundary_weight: float = 0.0
    rules: Rules = Rules()

    @classmethod
    def on_units(
        cls,
        graph: UnitGraph,
        cost: Floats,
        amounts: sparse.csr_matrix,
        locked_in: Mask,
        locked_out: Mask,
        boundary_weight: float,
    ) -> ReserveProblem:
        """From values over the units alone, and with no targets yet. `amounts` is widened."""
        others = (0, graph.nodes - graph.units)
        amounts.resize(amounts.shape[0], graph.nodes)
        locks = np.pad(locked_in, others), np.pad(locked_out, others, constant_values=True)
        targets = np.zeros(amounts.shape[0])
        return cls(graph, np.pad(cost, others), amounts, targets, *locks, boundary_weight)

    @cached_property
    def needed(self) -> Floats:
        """The least amounts that count as meeting the targets."""
        return self.targets * (1 - ROUNDING)

    @cached_property
    def exits(self) -> Mask:
        """The nodes that count as outside, for holes."""
        if self.rules.allow_islands:
            return self.graph.rest(~self.locked_out)
        return np.arange(self.graph.nodes) == self.graph.outside

    def with_rules(self, rules: Rules) -> ReserveProblem:
        return replace(self, rules=rules)


@dataclass(frozen=True)
class Solution:
    selected: Mask
    proof: Proof
