"""The zoning model.

Choose exactly `zones` centres, and give each between `min_cells` and `max_cells` feasible cells,
itself included, no cell twice. Maximise the interest, Σ v, and minimise the spread, Σ distance from
each cell to its centre. A cell is named by its position in the flattened grid.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..proof import Proof


@dataclass(frozen=True)
class Zone:
    cells: Ints
    centre: int
    interest: float
    spread: float


@dataclass(frozen=True)
class Plan:
    zones: tuple[Zone, ...]
    interest: float
    spread: float

    @classmethod
    def of(cls, zones: Iterable[Zone]) -> Plan:
        ordered = tuple(sorted(zones, key=lambda zone: (-zone.interest, zone.centre)))
        return cls(
            ordered, sum(zone.interest for zone in ordered), sum(zone.spread for zone in ordered)
        )

    @property
    def cells(self) -> Ints:
        return np.sort(np.concatenate([zone.cells for zone in self.zones]))


@dataclass(frozen=True)
class Solution:
    plan: Plan
    proof: Proof
    weight: float | None = None  # λ, for a weighted sum


@dataclass(frozen=True)
class ZoningProblem:
    interest: Floats
    feasible: Mask
    zones: int = 1
    min_cells: int = 3
    max_cells: int = 20
    connected: bool = True
    # A cell's width over its height on the ground: anything that broadcasts to the grid.
    aspect: Floats | float = 1.0

    @property
    def width(self) -> int:
        return int(self.feasible.shape[1])

    @cached_property
    def _stretch(self) -> Floats:
        return np.broadcast_to(np.sqrt(self.aspect), self.feasible.shape)

    def stretch(self, rows: Ints, columns: Ints) -> Floats:
        """The width of these cells in units of √(cell area). Their height is its inverse."""
        return self._stretch[rows, columns]

    def distances(self, centres: Ints, cells: Ints) -> Floats:
        """A row for each centre, measured with the shape of the centre's cell."""
        return self._between(centres, *np.divmod(cells, self.width))

    def values(self, cells: Ints) -> Floats:
        return self.interest[np.divmod(cells, self.width)].astype(float, copy=False)

    def zone(self, cells: Iterable[int]) -> Zone:
        """These cells as a zone, about their best centre."""
        ordered = np.sort(np.fromiter(cells, np.intp))
        centres = ordered if len(ordered) <= 400 else self._likely_centres(ordered)
        spreads = _row_sums(centres, lambda some: self.distances(some, ordered), len(ordered))
        best = int(spreads.argmin())
        interest = float(self.values(ordered).sum())
        return Zone(ordered, int(centres[best]), interest, float(spreads[best]))

    def _likely_centres(self, cells: Ints) -> Ints:
        """A group of cells is, in sum, no nearer than it would be if all lay at its middle."""
        rows, columns = np.divmod(cells, self.width)
        side = 1 + max(np.ptp(rows), np.ptp(columns)) // 16
        group = np.unique(rows // side * self.width + columns // side, return_inverse=True)[1]
        counts = np.bincount(group)
        middle = [np.bincount(group, each) / counts for each in (rows, columns)]
        at_least = _row_sums(cells, lambda some: self._between(some, *middle) * counts, len(counts))
        known = self.distances(cells[at_least.argmin(), None], cells).sum()
        return cells[at_least <= known * (1 + 1e-9)]

    def _between(self, centres: Ints, rows: Ints | Floats, columns: Ints | Floats) -> Floats:
        at_rows, at_columns = np.divmod(centres[:, None], self.width)
        stretch = self.stretch(at_rows, at_columns)
        return length((rows - at_rows) / stretch, (columns - at_columns) * stretch)


def _row_sums(centres: Ints, rows_of: Callable[[Ints], Floats], width: int) -> Floats:
    """A few rows at a time, to keep the memory small."""
    chunks = np.array_split(centres, 1 + len(centres) * width // 1_000_000)
    return np.concatenate([rows_of(chunk).sum(axis=1) for chunk in chunks])


def length(down: Floats, across: Floats) -> Floats:
    """Several times faster than np.hypot, and grid distances cannot overflow."""
    return np.sqrt(down * down + across * across)


def turned_round(interest: Floats) -> Floats:
    """For an interest of which less is better: its greatest value in the study area, less each."""
    return np.nanmax(interest) - interest
