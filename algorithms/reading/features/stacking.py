"""The amounts of all features as one sparse matrix, with warnings of what is left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ....core.arrays import Floats, Mask
from ....core.control import Control
from ....core.errors import Message
from ....core.memory import check_room_for
from ....core.reserve.targets import warn_of_absent, warn_of_left_out
from ....core.space.amounts import Amounts, Stack
from ..grid import Grid
from ..polygons import Polygons
from .base import FeatureLayer


class CellAmounts:
    """Read over the whole grid, since the study area may follow from them."""

    def __init__(
        self,
        layers: Sequence[FeatureLayer],
        names: Sequence[str],
        grid: Grid,
        marked: Mask | None,
        control: Control,
    ) -> None:
        """What lies beyond the cells `marked` as the study area is left out on purpose."""
        self._names, self._grid, self._marked = names, grid, marked
        self.has_data = np.zeros(grid.shape, bool)
        self._rows: list[Amounts] = []
        self._shares: list[float] = []
        for found in (each for e in layers for each in e.on_cells(grid, marked is None, control)):
            control.check()
            control.progress(len(self._rows) / len(names))
            if found.has_data is None:
                self.has_data.ravel()[found.amounts.cells()] = True
            else:
                self.has_data |= found.has_data
            self._rows.append(found.amounts)
            self._shares.append(found.share_on_grid if marked is None else 1.0)

    def matrix(
        self, study_area: Mask, elsewhere: Message, bytes_per_amount: float, control: Control
    ) -> sparse.csr_matrix:
        """A row for each feature over the study area. It can be asked for once."""
        stack, totals = Stack(study_area, self._grid.ground), None
        size = sum(map(stack.size, self._rows))
        check_room_for(Message("The amounts of the features"), bytes_per_amount * size)
        meant = self.has_data if self._marked is None else self.has_data & self._marked
        if (meant & ~study_area).any():
            everywhere = Stack(meant, self._grid.ground)
            totals = [float(everywhere.entries(row)[1].sum()) for row in self._rows]
        matrix = stack.matrix(self._rows, control)
        counted = (matrix @ np.ones(matrix.shape[1])).tolist()
        sums = {
            name: (own * share, total) if total else (share, float(share < 1))
            for name, own, total, share in zip(
                self._names, counted, totals or counted, self._shares
            )
        }
        warn_of_left_out(sums, elsewhere, control)
        warn_of_absent(self._names, np.diff(matrix.indptr), control)
        return matrix


def unit_amounts(
    fields: Sequence[Floats],
    layers: Sequence[FeatureLayer],
    names: Sequence[str],
    polygons: Polygons,
    inside: Mask,
    control: Control,
) -> sparse.csr_matrix:
    """The features that are fields of the units come first."""
    rows, sums = [sparse.csr_matrix(each * inside) for each in fields], {}
    for amounts, total in (each for layer in layers for each in layer.on_units(polygons, control)):
        control.check()
        sums[names[len(rows)]] = (float(amounts[inside].sum()), total)
        rows.append(sparse.csr_matrix(amounts * inside))
    warn_of_left_out(sums, Message("outside the units"), control)
    warn_of_absent(names, [each.nnz for each in rows], control)
    return sparse.vstack([sparse.csr_matrix((0, len(inside))), *rows], "csr")
