"""The model as an integer program, less its rules on parts, holes and radius.

Branch and cut, the aggregated master problem and the export all start from this one.

    minimise    Σ c_i·x_i + Σ w_ij·(x_i + x_j − 2·z_ij)
    such that   A·x ≥ b,   Σ length_ij·(x_i + x_j − 2·z_ij) ≤ P,   z_ij ≤ x_i,   z_ij ≤ x_j
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..solvers.program import Program, Rows
from .model import Model
from .variables import Variables, widened


class ReserveProgram:
    """It holds every plan below the cutoff that has these units fixed."""

    def __init__(
        self,
        model: Model,
        fixed_in: Mask,
        fixed_out: Mask,
        cutoff: float = math.inf,
        strengthen: bool = True,
    ) -> None:
        """Unless it is strengthened, its first rows are the model's constraints as they stand, and
        then any limit on the perimeter. Their duals are then multipliers for the model.
        """
        self._model = model
        variables = self.variables = Variables(model, fixed_in, fixed_out)
        pairs, pair_weights = model.pairs, model.pair_weights()
        # A pair that no such plan parts is tied. Its weight would only widen a solver's tolerance.
        too_dear = pair_weights > cutoff - model.least_cost
        self._tied = (too_dear | (pairs.length > model.rules.longest_perimeter)) & strengthen
        objective = self._when_parted(pair_weights)
        objective[: pairs.nodes] += model.cost
        perimeter = self._when_parted(pairs.length)
        self.perimeter = variables.linear(perimeter)[0]

        rows = [self._strengthened_constraints() if strengthen else self._constraints()]
        if model.rules.max_perimeter is not None:
            rows.append(
                variables.rows(Rows.of(perimeter[None], upper=model.rules.longest_perimeter))
            )
        rows += map(variables.rows, self._structure(objective))
        weights, constant = variables.linear(objective)
        size = variables.count
        integer = np.arange(size) < len(variables.free)
        self.program = Program(
            weights, Rows.stack(rows), np.zeros(size), np.ones(size), integer, constant=constant
        )

    def admits(self, selected: Mask | None) -> bool:
        if selected is None or not self.variables.admits(selected):
            return False
        return not self._model.pairs.crossed(selected)[self._tied].any()

    def _when_parted(self, weights: Floats) -> Floats:
        """Σ weight·(x_first + x_second − 2z) over the pairs that are not tied, as terms."""
        pairs, weights = self._model.pairs, np.where(self._tied, 0.0, weights)
        at_nodes = sum(
            np.bincount(ends, weights, pairs.nodes) for ends in (pairs.first, pairs.second)
        )
        return np.concatenate([at_nodes, -2.0 * weights])

    def _structure(self, objective: Floats) -> list[Rows]:
        """Over the terms."""
        model, variables = self._model, self.variables
        pairs, open_pairs = model.pairs, variables.open_pairs
        term = sparse.identity(len(objective), format="csr")
        second, both = term[pairs.second[open_pairs]], term[pairs.nodes + open_pairs]
        rows = [Rows.of(second - both, lower=0)]  # z ≤ x_first is the bound p ≥ 0.
        if self._tied.any():
            rows.append(
                Rows.of(term[pairs.first[self._tied]] - term[pairs.second[self._tied]], 0, 0)
            )
        may_be_empty = not variables.fixed_in.any() and not model.constraints.demands.any()
        if model.rules.one_part and may_be_empty:
            rows.append(Rows.of(~variables.fixed_out[None], lower=1))
        if model.has_floor:  # Unless z is held from below too, it sinks to lift the objective.
            rows.append(Rows.of(term[pairs.first[open_pairs]] + second - both, upper=1))
            rows.append(Rows.of(objective[None], lower=model.least_objective))
        return rows

    def _constraints(self) -> Rows:
        constraints, variables = self._model.constraints, self.variables
        missing = -constraints.surplus(variables.fixed_in)
        rows = Rows(constraints.matrix[:, variables.free], missing, np.full(len(missing), math.inf))
        return widened(rows, variables.count)

    def _strengthened_constraints(self) -> Rows:
        """Coefficient tightening, which also tames a huge entry.

        With x replaced by 1 − x where its entry is negative, a row is Σ |a|·y ≥ d. No |a| need be
        above d, and if all are whole numbers, so may d be. A row with d ≤ 0 always holds.
        """
        rows = self._constraints()
        matrix = rows.matrix
        row = np.repeat(np.arange(len(rows)), np.diff(matrix.indptr))

        def sums(entries: Floats) -> Floats:
            return np.bincount(row, entries, len(rows)).astype(float)

        lower = np.where(sums(matrix.data % 1) > 0, rows.lower, np.ceil(rows.lower))
        depth = lower + sums(np.maximum(-matrix.data, 0))
        clipped = np.clip(matrix.data, -np.abs(depth[row]), np.abs(depth[row]))
        lower = lower + sums(np.maximum(clipped - matrix.data, 0))
        size = np.where(lower > 0, depth, 1.0)  # A target is written in shares of what is missing.
        matrix = sparse.csr_matrix(
            (clipped / size[row], matrix.indices, matrix.indptr), matrix.shape
        )
        return Rows(matrix, lower / size, rows.upper)[depth > 0]
