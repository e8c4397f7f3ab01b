"""The reserve problem, on a graph of planning units.

Minimise Σ cost + β·perimeter such that every feature's amount meets its target, the locks hold
and, where asked, parts = 1, holes = 0, radius ≤ R and perimeter ≤ P.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..proof import Proof
from ..search.options import Diversity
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
    # For the alternatives of a portfolio:
    apart: Diversity = field(default_factory=Diversity)
    floor: float = 0.0  # on the objective

    @cached_property
    def needed(self) -> Floats:
        """The least amounts that count as meeting the targets."""
        return self.targets * (1 - ROUNDING)

    @property
    def longest_perimeter(self) -> float:
        limit = self.rules.max_perimeter
        return np.inf if limit is None else limit * (1 + ROUNDING)

    @property
    def longest_radius(self) -> float:
        return np.inf if self.rules.max_radius is None else self.rules.max_radius

    @property
    def counts_perimeter(self) -> bool:
        return self.boundary_weight > 0 or self.rules.max_perimeter is not None

    @cached_property
    def free_units(self) -> int:
        """How many are left to decide. The route depends on this, not on the map's size."""
        return int(np.count_nonzero(~self.locked_in & ~self.locked_out))

    @cached_property
    def amounts_by_unit(self) -> sparse.csr_matrix:
        return self.amounts.T.tocsr()

    @cached_property
    def earlier(self) -> sparse.csr_matrix:
        """A row for each earlier plan, whose sum is at most its cap in `apart`."""
        return self.apart.rows(np.arange(self.graph.nodes))

    @cached_property
    def exits(self) -> Mask:
        """The nodes that count as outside, for holes."""
        if self.rules.allow_islands:
            return self.locked_out
        return np.arange(self.graph.nodes) == self.graph.outside

    def objective(self, selected: Mask) -> float:
        cost = float(self.cost[selected].sum())
        return cost + self.boundary_weight * self.graph.perimeter(selected)

    def with_rules(self, rules: Rules) -> ReserveProblem:
        return replace(self, rules=rules)


@dataclass(frozen=True)
class Solution:
    selected: Mask
    proof: Proof
