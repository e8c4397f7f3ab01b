"""The integer program over the units that are still free, less its shape cuts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Mask
from ...solvers.program import Program, Rows
from ..cuts.terms import Variables, on_nodes, perimeter_weights
from ..problem import ReserveProblem


class Model:
    """It holds every plan below the cutoff that has these units taken and barred."""

    def __init__(self, problem: ReserveProblem, taken: Mask, barred: Mask, cutoff: float) -> None:
        self._problem = problem
        graph = problem.graph
        variables = self.variables = Variables(graph, taken, barred, problem.counts_perimeter)
        size, free = variables.count, len(variables.free)
        # A border that no such plan cuts ties its two units. Its length would only widen the
        # solver's tolerance.
        self._ties = graph.length > problem.longest_perimeter
        if problem.boundary_weight:
            self._ties |= problem.boundary_weight * graph.length > cutoff
        perimeter = perimeter_weights(graph, np.where(self._ties, 0.0, graph.length))
        weights = problem.boundary_weight * perimeter
        weights[: graph.nodes] += problem.cost
        objective, constant = variables.linear(weights)
        term = sparse.identity(len(weights), format="csr")
        # z ≤ x_second; z ≤ x_first is p ≥ 0.
        rows = [Rows.of(term[graph.second[variables.open]] - term[graph.nodes + variables.open], 0)]
        if self._ties.any():
            rows.append(
                Rows.of(term[graph.first[self._ties]] - term[graph.second[self._ties]], 0, 0)
            )
        if problem.rules.max_perimeter is not None:
            rows.append(Rows.of(perimeter[None], upper=problem.longest_perimeter))
        if problem.rules.one_part and not taken.any() and not (problem.needed > 0).any():
            rows.append(Rows.of(on_nodes(graph, sparse.csr_matrix(~barred)), lower=1))
        if problem.apart:
            caps = problem.apart.caps
            rows.append(Rows(on_nodes(graph, problem.earlier), np.full(len(caps), -np.inf), caps))
        if problem.floor:  # Unless z is held from below too, it sinks to lift the objective.
            ends = term[graph.first[variables.open]] + term[graph.second[variables.open]]
            rows.append(Rows.of(ends - term[graph.nodes + variables.open], upper=1))
            rows.append(Rows.of(weights[None], lower=problem.floor))
        listed = Rows.stack([self._targets(), variables.rows(Rows.stack(rows))])
        integer = np.arange(size) < free
        self.program = Program(
            objective, listed, np.zeros(size), np.ones(size), integer, constant=constant
        )
        self._counts = self._counted(variables.linear(perimeter)[0])

    def admits(self, selected: Mask | None) -> bool:
        if selected is None or not self.variables.admits(selected):
            return False
        return not self._problem.graph.crossed(selected)[self._ties].any()

    def with_counts(self, program: Program) -> Program:
        """Adds whole-numbered counts to branch on.

        Neighbouring units hold similar amounts, so a relaxation replaces a unit that is branched
        away by another at almost no loss. It cannot escape a limit on how many there are.
        """
        counts, extra = self._counts, self._counts.shape[0]
        sums = Rows.of(sparse.hstack([counts, -sparse.identity(extra)]), 0, 0)
        most = abs(counts) @ program.upper
        lazy, repair, size = program.lazy, program.repair, len(program.objective)

        def widened(rows: Rows) -> Rows:
            matrix = rows.matrix
            parts = (matrix.data, matrix.indices, matrix.indptr)
            return replace(rows, matrix=sparse.csr_matrix(parts, (len(rows), size + extra)))

        def separate(values: Floats) -> Rows | None:
            rows = None if lazy is None else lazy(values[:size])
            return None if rows is None else widened(rows)

        def mend(values: Floats) -> Floats | None:
            point = None if repair is None else repair(values[:size])
            return None if point is None else np.append(point, counts @ point)

        return Program(
            np.append(program.objective, np.zeros(extra)),
            Rows.stack([widened(program.rows), sums]),
            np.append(program.lower, -most),
            np.append(program.upper, most),
            np.append(program.integer, np.ones(extra, bool)),
            constant=program.constant,
            lazy=None if lazy is None else separate,
            spare=None if program.spare is None else widened(program.spare),
            repair=None if repair is None else mend,
            priority=(np.arange(size + extra) == size) * 1,
        )

    def _targets(self) -> Rows:
        """What is still missing. No amount counts for more, which also tames a huge one."""
        problem, variables = self._problem, self.variables
        missing = problem.needed - problem.amounts @ variables.taken
        whole = np.ones(len(missing), bool)
        broken = np.flatnonzero(problem.amounts.data % 1)
        whole[np.searchsorted(problem.amounts.indptr, broken, side="right") - 1] = False
        missing = np.where(whole, np.ceil(missing), missing)
        short = missing > 0
        shares = (sparse.diags(1 / missing[short]) @ problem.amounts[short]).tocsr()
        shares = shares[:, variables.free].minimum(1).tocsr()
        shares.resize(shares.shape[0], variables.count)
        return Rows.of(shares, lower=1)

    def _counted(self, perimeter: Floats) -> sparse.csr_matrix:
        """All free units, those in each half and quarter, and the pairs of perimeter sides."""
        variables, layout = self.variables, self._problem.graph.layout
        groups = [np.ones(len(variables.free), bool)]
        if layout is not None and len(variables.free) >= 8:
            places = np.argwhere(layout < self._problem.graph.units)[variables.free]
            north, west = (places < np.median(places, axis=0)).T
            groups += [north, west, north & west, north & ~west, ~north & west, ~north & ~west]
        counts = sparse.csr_matrix(np.array(groups), dtype=float)
        counts.resize(len(groups), variables.count)
        if layout is not None and self._problem.rules.max_perimeter is not None:
            counts = sparse.vstack([counts, perimeter / 2], "csr")
        return counts
