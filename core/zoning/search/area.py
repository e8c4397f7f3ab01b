"""The cells that a search may still use."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, Mask
from ..problem import ZoningProblem, length

# A cell this many times further below 0 than the best ones are from it, such as an undeclared
# NoData, is a pit. Steps and multipliers of its size would drown every other value in rounding.
PIT_DEPTH = 1e3


class Area:
    """Arrays with an entry for each cell. Within a search, a *unit* is a position in them.

    `index` is a raster of units over the cells' bounding box, with −1 for every other cell and a
    border of −1 all round. `rows` and `columns` refer to that raster.
    """

    def __init__(self, problem: ZoningProblem, cells: Ints) -> None:
        self.problem = problem
        self.cells = cells
        rows, columns = np.divmod(cells, problem.width)
        self.values = problem.values(cells)
        self.stretch = problem.stretch(rows, columns)
        self.rows = rows - rows.min(initial=rows.max(initial=0)) + 1
        self.columns = columns - columns.min(initial=columns.max(initial=0)) + 1
        shape = (self.rows.max(initial=0) + 2, self.columns.max(initial=0) + 2)
        self.index = np.full(shape, -1, np.int32)
        self.index[self.rows, self.columns] = np.arange(len(cells))
        self.min_cells = problem.min_cells
        self.max_cells = min(problem.max_cells, max(len(cells), problem.min_cells))

    def __len__(self) -> int:
        return len(self.cells)

    def only(self, keep: Mask) -> Area:
        return self if keep.all() else Area(self.problem, self.cells[keep])

    def without_crumbs(self) -> Area:
        """Without the groups that are too small for a zone."""
        return self.only(np.bincount(self.group)[self.group] >= self.min_cells)

    def units(self, cells: Ints) -> Ints:
        """The units of those of `cells` that are in the area."""
        found = np.minimum(np.searchsorted(self.cells, cells), len(self) - 1)
        return found[self.cells[found] == cells]

    def distances(self, centre: int | Ints, units: Ints) -> Floats:
        stretch = self.stretch[centre]
        return length(
            (self.rows[units] - self.rows[centre]) / stretch,
            (self.columns[units] - self.columns[centre]) * stretch,
        )

    @cached_property
    def coordinates(self) -> tuple[Floats, Floats]:
        return self.rows.astype(float), self.columns.astype(float)

    @cached_property
    def group(self) -> Ints:
        """A zone lies within one group: a connected part, or the whole area if it may be split."""
        if not self.problem.connected:
            return np.zeros(len(self), np.intp)
        return ndimage.label(self.index >= 0)[0][self.rows, self.columns] - 1

    @cached_property
    def members(self) -> list[Ints]:
        """The units of each group."""
        order = np.argsort(self.group, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.group))[:-1])

    @cached_property
    def best_in_group(self) -> Floats:
        return np.array([self.values[members].max() for members in self.members])

    @cached_property
    def rank(self) -> Ints:
        """0 for the most interesting unit, 1 for the next, and so on."""
        return np.argsort(np.argsort(-self.values, kind="stable"))

    @cached_property
    def narrowest(self) -> tuple[float, float]:
        """The least height and the least width of any cell."""
        return 1 / float(self.stretch.max()), float(self.stretch.min())

    @cached_property
    def nearest(self) -> Floats:
        """For each j, no zone's j-th nearest cell is nearer to its centre than this."""
        height, width = self.narrowest
        radius = math.sqrt(self.max_cells * height * width) + max(height, width)
        down, across = (
            np.arange(-int(radius / side), int(radius / side) + 1) * side
            for side in (height, width)
        )
        return np.sort(length(down[:, None], across).ravel())[: self.max_cells]

    @cached_property
    def least_spread(self) -> Floats:
        """At n − 1, a lower bound on the spread of a zone of n cells."""
        return np.cumsum(self.nearest)

    @cached_property
    def most_interest(self) -> Floats:
        """At n − 1, the interest of the n best cells."""
        count = min(len(self), self.max_cells * self.problem.zones)
        return np.cumsum(np.sort(np.partition(self.values, -count)[-count:])[::-1])

    @cached_property
    def value_range(self) -> float:
        """The size of differences in interest, leaving out pits; never 0."""
        count = min(len(self), self.max_cells * self.problem.zones)
        best = np.partition(self.values, -count)[-count:]
        usual = max(best.max(), abs(np.median(best)), self.least_size)
        values = self.values[self.values >= -PIT_DEPTH * usual]
        return float(np.ptp(values) or np.abs(values).max() or 1.0)

    @cached_property
    def granularity(self) -> float:
        """The greatest whole number that divides every value, or 0."""
        values = self.values
        if np.abs(values).max() * self.max_cells > 2**40 or (values != np.round(values)).any():
            return 0.0
        return float(np.gcd.reduce(values.astype(np.int64)))

    @cached_property
    def least_size(self) -> float:
        """Of any interest other than 0, or 0 if there is none."""
        sizes = np.abs(self.values[self.values != 0])
        return float(sizes.min()) if len(sizes) else 0.0
