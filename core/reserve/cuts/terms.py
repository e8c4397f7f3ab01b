"""The terms in which cuts are written, and the variables that a program needs for them.

The terms are x for each node (selected), then z for each border (both sides selected). They keep
their meaning when units are fixed, so a cut found once serves every later program.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, Mask
from ...solvers.program import Rows
from ...space.units import UnitGraph


class Variables:
    """x for each free unit, then p = x_first − z for each border between two free units.

    With p ≥ 0 as a bound, a border needs one row and not two. Without `borders` there is no p.
    """

    def __init__(self, graph: UnitGraph, taken: Mask, barred: Mask, borders: bool) -> None:
        self.graph, self.taken, self.barred, self.borders = graph, taken, barred, borders
        free = ~taken & ~barred
        self.free = np.flatnonzero(free)
        first, second = graph.first, graph.second
        self.open = np.flatnonzero(free[first] & free[second] & borders)
        self.count = len(self.free) + len(self.open)
        column = np.cumsum(free) - 1
        from_first = np.flatnonzero(free[first] & (taken[second] | (free[second] & borders)))
        from_second = np.flatnonzero(taken[first] & free[second])
        terms = [self.free, *(graph.nodes + each for each in (from_first, from_second, self.open))]
        columns = [
            column[self.free],
            column[first[from_first]],
            column[second[from_second]],
            np.arange(len(self.free), self.count),
        ]
        weights = np.ones(sum(map(len, terms)))
        weights[len(weights) - len(self.open) :] = -1
        self._offset = terms_of(graph, taken)
        self._matrix = sparse.csr_matrix(
            (weights, (np.concatenate(terms), np.concatenate(columns))),
            (len(self._offset), self.count),
        )

    def terms(self, values: Floats) -> Floats:
        return self._matrix @ values + self._offset

    def values(self, selected: Mask) -> Floats:
        first, second = self.graph.first[self.open], self.graph.second[self.open]
        return np.concatenate([selected[self.free], selected[first] & ~selected[second]]) * 1.0

    def selection(self, values: Floats) -> Mask:
        selected = self.taken.copy()
        selected[self.free] = values[: len(self.free)] > 0.5
        return selected

    def admits(self, selected: Mask) -> bool:
        return bool(selected[self.taken].all() and not selected[self.barred].any())

    def linear(self, weights: Floats) -> tuple[Floats, float]:
        """A weighted sum of terms, as weights on the variables and a constant."""
        return self._matrix.T @ weights, float(weights @ self._offset)

    def rows(self, rows: Rows) -> Rows:
        shift = rows.matrix @ self._offset
        return Rows(rows.matrix @ self._matrix, rows.lower - shift, rows.upper - shift)


def terms_of(graph: UnitGraph, selected: Mask) -> Floats:
    return np.concatenate([selected, selected[graph.first] & selected[graph.second]]) * 1.0


def perimeter_weights(graph: UnitGraph, length: Floats) -> Floats:
    """perimeter = Σ length·(x_first + x_second − 2z)"""
    outlines = sum(np.bincount(ends, length, graph.nodes) for ends in (graph.first, graph.second))
    return np.concatenate([outlines, -2.0 * length])


def on_nodes(graph: UnitGraph, matrix: sparse.csr_matrix) -> sparse.csr_matrix:
    """Rows over the nodes, as rows over the terms."""
    shape = (matrix.shape[0], graph.nodes + len(graph.first))
    return sparse.csr_matrix((matrix.data, matrix.indices, matrix.indptr), shape)
