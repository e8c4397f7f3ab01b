"""Measures of a selection of cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Ints, Mask

RING = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))  # from the north


@dataclass(frozen=True)
class Shape:
    cells: int
    perimeter: int  # in cell sides
    parts: int
    holes: int
    ndc: float  # normalised discrete compactness


def window_of(cells: Ints, width: int) -> tuple[Mask, int, int]:
    """The smallest mask that holds these cells of a grid, and its first row and column."""
    rows, columns = np.divmod(cells, width)
    top, left = int(rows.min()), int(columns.min())
    mask = np.zeros((rows.max() - top + 1, columns.max() - left + 1), bool)
    mask[rows - top, columns - left] = True
    return mask, top, left


def is_connected(cells: Ints, width: int) -> bool:
    return bool(ndimage.label(window_of(cells, width)[0])[1] == 1)


def stay_joined(ring: Sequence[bool]) -> bool:
    """Whether a cell's marked neighbours are joined through the marked cells of its RING."""
    links = sum(ring[place - 2] and ring[place - 1] and ring[place] for place in (0, 2, 4, 6))
    return sum(ring[::2]) - links <= 1


def measure(selected: Mask) -> Shape:
    cells = int(selected.sum())
    shared = int((selected[1:] & selected[:-1]).sum() + (selected[:, 1:] & selected[:, :-1]).sum())
    return Shape(
        cells=cells,
        perimeter=4 * cells - 2 * shared,
        parts=ndimage.label(selected)[1],
        holes=ndimage.label(~np.pad(selected, 1))[1] - 1,
        ndc=compactness(cells, shared),
    )


def compactness(cells: int, shared_sides: int) -> float:
    least, most = cells - 1, 2 * (cells - math.sqrt(cells))
    return (shared_sides - least) / (most - least) if cells > 1 else 1.0
