"""What the search sees of a reserve problem.

    minimise    Σ c_i·x_i + Σ w_ij·|x_i − x_j|        c of either sign, w ≥ 0
    such that   A·x ≥ b,  the locks,  and the shape rules on the graph

The pair weights w are β times each border's length, plus any links. A link may join any two
nodes, and does not make them neighbours.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..search.options import Diversity
from ..space.units import UnitGraph
from .constraints import Constraints
from .problem import ReserveProblem, Rules


def compile_model(problem: ReserveProblem) -> Model:
    return Model(
        graph=problem.graph,
        cost=problem.cost,
        boundary_weight=problem.boundary_weight,
        constraints=Constraints(problem.amounts, problem.needed),
        locked_in=problem.locked_in,
        locked_out=problem.locked_out,
        rules=problem.rules,
        exits=problem.exits,
    )


@dataclass(frozen=True)
class Model:
    """Every array runs over the graph's nodes; those that are not units are locked out."""

    graph: UnitGraph
    cost: Floats
    boundary_weight: float
    constraints: Constraints
    locked_in: Mask
    locked_out: Mask
    rules: Rules
    exits: Mask  # the nodes that count as outside, for holes
    links: UnitGraph | None = None  # on the same nodes; its lengths are the weights
    least_objective: float = -math.inf  # A pool may want only the plans from this level up.

    def with_constraints(self, more: Constraints) -> Model:
        return replace(self, constraints=self.constraints + more)

    def with_diversity(self, diversity: Diversity) -> Model:
        rows = diversity.rows(np.arange(self.graph.nodes))
        return self.with_constraints(Constraints(-rows, -diversity.caps))

    def with_rules(self, rules: Rules) -> Model:
        return replace(self, rules=rules)

    @cached_property
    def free(self) -> Mask:
        return ~self.locked_in & ~self.locked_out

    @cached_property
    def free_units(self) -> int:
        """How many are left to decide. The route depends on this, not on the map's size."""
        return int(np.count_nonzero(self.free))

    @property
    def has_floor(self) -> bool:
        return self.least_objective > self.least_cost

    @property
    def has_pair_terms(self) -> bool:
        """In the objective, or in a limit on the perimeter."""
        has_weights = self.boundary_weight > 0 or self.links is not None
        return has_weights or self.rules.max_perimeter is not None

    @cached_property
    def pairs(self) -> UnitGraph:
        """The borders, then the links, which have no length. A pair may so come twice."""
        graph, links = self.graph, self.links
        if links is None:
            return graph
        ends = (np.append(graph.first, links.first), np.append(graph.second, links.second))
        return UnitGraph(
            graph.units, graph.nodes, *ends, np.pad(graph.length, (0, len(links.first)))
        )

    def pair_weights(self) -> Floats:
        """w, for each of `pairs`."""
        weights = self.boundary_weight * self.graph.length
        return weights if self.links is None else np.append(weights, self.links.length)

    def weight_matrix(self) -> sparse.csr_matrix:
        """w, for two nodes either way round."""
        weights = self.boundary_weight * self.graph.lengths
        return weights if self.links is None else weights + self.links.lengths

    def objective(self, selected: Mask) -> float:
        return float(self.cost[selected].sum()) + self._pair_cost(selected)

    def scale(self, selected: Mask) -> float:
        """The sum of the sizes of a plan's own terms; never 0."""
        size = float(np.abs(self.cost[selected]).sum()) + self._pair_cost(selected)
        return size or self.least_term

    @cached_property
    def least_cost(self) -> float:
        """Σ min(c, 0), which no objective is below."""
        return float(self.cost[(self.cost < 0) & ~self.locked_out].sum())

    @cached_property
    def least_term(self) -> float:
        """The smallest size, other than 0, of a cost or a pair weight."""
        return float(self._term_sizes[0]) if len(self._term_sizes) else 1.0

    @cached_property
    def granularity(self) -> float:
        """A step of which every objective is a multiple, or 0."""
        sizes = self._term_sizes
        if not len(sizes):
            return 0.0
        # The least term itself, or a decimal place three below its first digit.
        for unit in (sizes[0], 10.0 ** (math.floor(math.log10(sizes[0])) - 3)):
            steps = sizes / unit
            if steps[-1] < 1e8 and np.abs(steps / np.round(steps) - 1).max() < 1e-13:
                return float(unit * np.gcd.reduce(np.round(steps).astype(np.int64)))
        return 0.0

    def keeps_sums(self, selected: Mask) -> bool:
        if (self.constraints.surplus(selected) < 0).any():
            return False
        limit = self.rules.longest_perimeter
        return limit == math.inf or self.graph.perimeter(selected) <= limit

    def is_feasible(self, selected: Mask) -> bool:
        graph, rules = self.graph, self.rules
        if selected[self.locked_out].any() or not selected[self.locked_in].all():
            return False
        if not self.keeps_sums(selected):
            return False
        if rules.one_part and len(np.unique(graph.groups(selected)[selected])) != 1:
            return False
        if rules.no_holes:
            labels = graph.groups(graph.rest(selected))
            if not np.isin(labels[labels >= 0], labels[self.exits]).all():
                return False
        return rules.max_radius is None or graph.centre(selected)[1] <= rules.max_radius

    def _pair_cost(self, selected: Mask) -> float:
        cost = (
            self.boundary_weight * self.graph.perimeter(selected) if self.boundary_weight else 0.0
        )
        return cost if self.links is None else cost + self.links.perimeter(selected)

    @cached_property
    def _term_sizes(self) -> Floats:
        """Each once, in rising order. On a raster, every perimeter is even."""
        borders = self.graph.length if self.graph.layout is None else np.array([2.0])
        sizes = np.append(np.abs(self.cost[~self.locked_out]), self.boundary_weight * borders)
        sizes = sizes if self.links is None else np.append(sizes, self.links.length)
        return np.unique(sizes[sizes > 0])
