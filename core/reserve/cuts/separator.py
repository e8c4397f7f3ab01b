"""Finds the cuts that a point breaks, and remembers them for later programs."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...solvers.program import Rows
from ..problem import ReserveProblem
from . import barriers
from .listed import local_cuts
from .radius import Reach
from .rings import Rings
from .side import Side
from .terms import Variables, on_nodes

LEAST_VIOLATION = 0.03  # A cut that is broken by less moves the bound too little for its row.
LEVELS = (1e-6, 0.2, 0.5, 0.8)  # at which a fractional plan is rounded, where there are no rings


class ShapeCuts:
    """For one part and no holes. It holds what can be prepared once for a problem."""

    def __init__(self, problem: ReserveProblem) -> None:
        self.problem = problem

    @cached_property
    def local(self) -> Rows:
        return local_cuts(self.problem)

    @cached_property
    def _rings(self) -> Rings | None:
        graph = self.problem.graph
        return None if graph.layout is None else Rings(graph, graph.layout)

    def separator(self, variables: Variables, centres: Ints | None) -> Separator | None:
        return Separator(self, variables, centres) if self.problem.rules.need_cuts else None

    def add_to(self, side: Side, taken: Mask, whole: bool) -> None:
        x = side.value if side.reserve else 1 - side.value
        root = self._root(x)
        found = [] if self._rings is None else self._rings.around_peaks(side, root, LEAST_VIOLATION)
        for level in (0.5,) if whole else LEVELS if self._rings is None else ():
            found += barriers.around_groups(self.problem, side, level, root)
        barriers.add_cuts(self.problem, side, taken, found, LEAST_VIOLATION)

    def _root(self, x: Floats) -> int:
        """A node well inside the largest group of the most selected nodes."""
        graph = self.problem.graph
        labels = graph.groups(x >= x.max() - 1e-6)
        largest = labels == np.bincount(labels[labels >= 0]).argmax()
        return int(np.where(largest, graph.lengths @ (graph.lengths @ x), -1).argmax())


class Separator:
    """Its cuts hold for every plan that `variables` admits, with its centre among `centres`."""

    def __init__(self, shape: ShapeCuts, variables: Variables, centres: Ints | None) -> None:
        self._shape, self._variables = shape, variables
        problem = self._problem = shape.problem
        radius = problem.rules.max_radius
        self._reach = None
        if radius is not None and centres is not None:
            self._reach = Reach(problem.graph, centres, radius, variables.barred)
        self.found: list[Rows] = []

    def broken(self, values: Floats) -> Rows | None:
        """Rows over the variables. At a whole-numbered point, it misses no broken shape rule."""
        variables = self._variables
        terms = variables.terms(values)
        x = values[: len(variables.free)]
        whole = bool(np.abs(x - np.round(x)).max(initial=0) < 1e-6)
        if whole:  # The plan is judged by its x alone: a z that is too low could hide a fault.
            plan = variables.terms(variables.values(variables.selection(values)))
            cuts = self._new(plan, whole=True, forests=False)
            if not cuts:
                return None
            cuts += self._new(terms, whole=True, forests=True) if variables.borders else []
        else:
            cuts = self._new(terms, whole=False, forests=variables.borders)
        local = self._shape.local
        cuts.append(local[local.excess(terms) > LEAST_VIOLATION])
        rows = Rows.stack(cuts)
        if not len(rows):
            return None
        self.found.append(rows)
        return variables.rows(rows)

    def _new(self, terms: Floats, whole: bool, forests: bool) -> list[Rows]:
        variables, rules, cuts = self._variables, self._problem.rules, []
        for reserve, wanted in ((True, rules.one_part), (False, rules.no_holes)):
            if wanted:
                side = Side(variables, terms, reserve, forests)
                self._shape.add_to(side, variables.taken, whole)
                if reserve and self._reach is not None:
                    self._reach.add_cuts(side, LEAST_VIOLATION)
                cuts += side.cuts()
        return cuts


def near_miss_cut(problem: ReserveProblem, selected: Mask) -> Rows:
    """Cuts off a plan that misses a target or the perimeter by less than the solver can see."""
    short = np.flatnonzero(problem.amounts @ selected < problem.needed)
    if not len(short):
        sign = np.where(selected, -1.0, 1.0)
        return Rows.of(on_nodes(problem.graph, sparse.csr_matrix(sign)), lower=1 - selected.sum())
    # An extended cover: no plan can leave out as many of these units as this one does.
    amounts = problem.amounts[short[0]].toarray().ravel()
    left_out = (amounts > 0) & ~selected & ~problem.locked_out
    larger = selected & (amounts >= amounts[left_out].max(initial=0))
    row = on_nodes(problem.graph, sparse.csr_matrix((left_out | larger) * 1.0))
    return Rows.of(row, lower=larger.sum() + 1)
