"""Linear constraints on a selection. Targets, caps, budgets and diversity are all such rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from .problem import ROUNDING


@dataclass(frozen=True)
class Constraints:
    """A·x ≥ b, with a column for each node and entries of either sign. A = A⁺ − A⁻.

    Every plan has A⁺·x ≥ b. So code that asks only whether some units could be enough reads
    `positive`, and is sound for any row.
    """

    matrix: sparse.csr_matrix
    lower: Floats

    @classmethod
    def at_most(cls, weights: Floats, limit: float) -> Constraints:
        """Σ weight·x ≤ limit, with the rounding that sums are forgiven."""
        row = sparse.csr_matrix(-np.asarray(weights, float))
        return cls(row, np.array([-limit - ROUNDING * abs(limit)]))

    def __add__(self, other: Constraints) -> Constraints:
        if not len(other):
            return self
        matrix = sparse.vstack([self.matrix, other.matrix], "csr")
        return Constraints(matrix, np.append(self.lower, other.lower))

    def __len__(self) -> int:
        return len(self.lower)

    def surplus(self, selected: Mask) -> Floats:
        """A·x − b. A row is broken where this is negative."""
        return self.matrix @ selected - self.lower

    @cached_property
    def positive(self) -> sparse.csr_matrix:
        """A⁺"""
        return self._part(self.matrix.data) if self.negative.nnz else self.matrix

    @cached_property
    def negative(self) -> sparse.csr_matrix:
        """A⁻, whose entries are sizes."""
        if self.matrix.data.min(initial=0) == 0:
            return sparse.csr_matrix(self.matrix.shape)
        return self._part(-self.matrix.data)

    @cached_property
    def positive_by_node(self) -> sparse.csr_matrix:
        return self.positive.T.tocsr()

    @cached_property
    def negative_by_node(self) -> sparse.csr_matrix:
        return self.negative.T.tocsr()

    @cached_property
    def demands(self) -> Mask:
        """The rows that the empty selection breaks, such as targets."""
        return self.lower > 0

    @cached_property
    def restricts(self) -> Mask:
        """The rows that a further unit can break, such as caps."""
        return np.diff(self.negative.indptr) > 0

    @cached_property
    def per_demand(self) -> Floats:
        """1 / b for a row that demands something, and otherwise 0."""
        return np.divide(1, self.lower, out=np.zeros(len(self)), where=self.demands)

    @cached_property
    def per_restriction(self) -> Floats:
        """1 / the mean entry of A⁻, which turns a row's excess into a number of units; or 0."""
        counts, sums = np.diff(self.negative.indptr), self.negative @ np.ones(self.matrix.shape[1])
        return np.divide(counts, sums, out=np.zeros(len(self)), where=self.restricts)

    def _part(self, entries: Floats) -> sparse.csr_matrix:
        pattern = (self.matrix.indices.copy(), self.matrix.indptr.copy())
        part = sparse.csr_matrix((np.maximum(entries, 0), *pattern), self.matrix.shape)
        part.eliminate_zeros()
        return part
