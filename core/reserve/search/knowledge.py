"""What is proven so far about a share of all plans."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...solvers.program import Rows
from ..problem import ReserveProblem


@dataclass
class Knowledge:
    """About the plans in one area; under a limit on the radius, those centred in `centres`.

    It speaks only of plans below the cutoff, which never rises. So it stays true, provided that
    `bound` is never raised above the cutoff of the moment.
    """

    problem: ReserveProblem
    centres: Ints | None
    bound: float
    states: Floats  # [state, node] bounds the plans with that node unselected (0) or selected (1)
    cuts: Rows  # over the terms

    @classmethod
    def of(cls, problem: ReserveProblem, area: Mask, bound: float) -> Knowledge:
        graph = problem.graph
        states = np.array(
            [np.where(problem.locked_in, math.inf, 0), np.where(area, problem.cost, math.inf)]
        )
        cuts = Rows.of(sparse.csr_matrix((0, graph.nodes + len(graph.first))))
        known = cls(problem, None, bound, states, cuts)
        return known if problem.rules.max_radius is None else known.about(np.flatnonzero(area))

    def about(self, centres: Ints) -> Knowledge:
        states = self.states.copy()
        if len(centres) == 1:
            states[0, centres] = math.inf
        return replace(self, centres=centres, states=states)

    def within(self, area: Mask) -> Knowledge:
        states = self.states.copy()
        states[1, ~area] = math.inf
        return replace(self, states=states)

    @property
    def beyond_reach(self) -> Mask:
        """The nodes that no plan here has, whatever its objective."""
        return np.isinf(self.states[1])

    def fixed(self, cutoff: float) -> tuple[Mask, Mask]:
        """The nodes that every plan below the cutoff has selected, and those that none has."""
        taken, barred = self.states >= cutoff
        if self.centres is not None:
            centres, radius = self.centres[~barred[self.centres]], self.problem.longest_radius
            barred |= np.isinf(self.problem.graph.steps(~barred, centres, radius))
        return taken, barred

    def raise_bound(self, bound: float, cutoff: float) -> None:
        self.bound = max(self.bound, min(bound, cutoff))

    def add_cuts(self, cuts: list[Rows]) -> None:
        self.cuts = Rows.stack([self.cuts, *cuts])
