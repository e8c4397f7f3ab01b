"""Land, on a grid and round it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Mask


@dataclass(frozen=True)
class Coast:
    land: Mask
    rows: range  # of the grid, and beyond it
    columns: range

    @classmethod
    def of_grid(cls, land: Mask) -> Coast:
        """Where nothing is known beyond the grid."""
        rows, columns = (range(-1, size + 1) for size in land.shape)
        return cls(np.pad(land, 1, mode="edge"), rows, columns)

    def on_grid(self, values: np.ndarray, shape: tuple[int, int], frame: int = 0) -> np.ndarray:
        """From values over the coast's cells."""
        top, left = -self.rows.start - frame, -self.columns.start - frame
        return values[top : top + shape[0] + 2 * frame, left : left + shape[1] + 2 * frame]


def continued(land: Mask, mapped: Mask) -> Mask:
    """Land that ends where the map does is taken to go on, so that no ship slips round its edge.

    A land mass that is drawn beyond the mapped area is taken as it is drawn.
    """
    if mapped.all() or not land.any():
        return land
    distance, nearest = ndimage.distance_transform_edt(~mapped, return_indices=True)
    labels, count = ndimage.label(land, np.ones((3, 3)))
    is_cut_off = np.ones(count + 1, bool)
    is_cut_off[labels[distance > 1.5]] = is_cut_off[0] = False
    return land | is_cut_off[labels[tuple(nearest)]]
