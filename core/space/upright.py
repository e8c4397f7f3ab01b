"""Shares out one raster over another whose rows and columns run the same way.

The overlap of two cells is then that of their rows times that of their columns, so all of it is
two sparse products: R·values·Cᵀ.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .footprint import ranges


@dataclass(frozen=True)
class Upright:
    rows: sparse.csr_matrix  # [row of the grid, row of the source]: the share of the latter
    columns: sparse.csr_matrix

    @classmethod
    def of(cls, down: Floats, across: Floats, shape: tuple[int, int], snap: float) -> Upright:
        """From where the sides of the source's cells lie on the grid."""
        return cls(_overlaps(down, shape[0], snap), _overlaps(across, shape[1], snap))

    def shared_out(self, values: Floats) -> tuple[Floats, Floats]:
        """As `resample.shared_out`."""
        has_data = ~np.isnan(values)
        totals, shares = (
            (self.columns @ (self.rows @ each).T).T
            for each in (np.where(has_data, values, 0), has_data * 1.0)
        )
        return totals, shares

    def by_class(self, classes: Ints, amounts: Floats, count: int) -> sparse.csr_matrix:
        """As `resample.by_class`."""
        (height, own_height), (width, own_width) = self.rows.shape, self.columns.shape
        rows, columns = np.nonzero(classes >= 0)
        lines = classes[rows, columns].astype(np.int64) * own_height + rows
        layers = sparse.csr_matrix(
            (amounts[rows, columns], (lines, columns)), (count * own_height, own_width)
        )
        each_class = sparse.kron(sparse.identity(count), self.rows, "csr")
        moved = (each_class @ (layers @ self.columns.T)).tocoo()
        places = (moved.row // height, moved.row % height * width + moved.col)
        return sparse.csr_matrix((moved.data, places), (count, height * width))


def _overlaps(sides: Floats, size: int, snap: float) -> sparse.csr_matrix:
    near = snap * min(1.0, abs(sides[1] - sides[0]))
    sides = np.where(np.abs(sides - np.round(sides)) < near, np.round(sides), sides)
    low, high = np.minimum(sides[:-1], sides[1:]), np.maximum(sides[:-1], sides[1:])
    first, last = (np.clip(e, 0, size).astype(np.intp) for e in (np.floor(low), np.ceil(high)))
    source, cell = ranges(first, last - first)
    overlap = np.minimum(high[source], cell + 1) - np.maximum(low[source], cell)
    return sparse.csr_matrix((overlap / (high - low)[source], (cell, source)), (size, len(low)))
