"""For some centres, a row of their best units, so that all can be priced in one step."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints
from ...control import Control
from .. import tuning
from .centre_tree import CentreTree
from .selection import best_first, best_sums

TILE = 8


class CandidateLists:
    """No unit outside a row gains more than the row's last, so that one stands in for them all."""

    def __init__(self, tree: CentreTree, zones: int) -> None:
        self._tree, self._area = tree, tree.area
        self._others = (self._area.min_cells - 1, self._area.max_cells - 1)
        self._width = min(zones, 3) * self._area.max_cells + 8
        self.row = np.full(len(self._area), -1)  # of each centre, or −1
        self.centres: Ints = np.zeros(0, np.intp)
        self.units: Ints = np.zeros((0, self._width), np.intp)
        self._own: Floats = np.zeros(0)
        self._gains: Floats = np.zeros((0, self._width))

    @property
    def room(self) -> int:
        return tuning.MAX_LIST_ENTRIES // self._width - len(self.centres)

    def add(self, centres: Ints, control: Control) -> None:
        """Adds nothing if time runs out."""
        area, width = self._area, self._width
        tiles = np.stack([area.group, area.rows // TILE, area.columns // TILE], axis=1)[centres]
        tile = np.unique(tiles, axis=0, return_inverse=True)[1].ravel()
        units = np.repeat(centres[:, None], width, axis=1)
        gains = np.full(units.shape, -math.inf)
        for rows in np.split(np.argsort(tile, kind="stable"), np.cumsum(np.bincount(tile))[:-1]):
            if not len(rows) or control.expired():
                return
            here = centres[rows]
            members = area.members[area.group[here[0]]]
            candidates, _ = self._tree.contenders(here, members, width + 1)
            all_gains = self._tree.gains(here, candidates)
            best = np.argsort(-all_gains, axis=1)[:, :width]
            units[rows, : best.shape[1]] = candidates[best]
            gains[rows, : best.shape[1]] = np.take_along_axis(all_gains, best, 1)
        self.row[centres] = len(self.centres) + np.arange(len(centres))
        self.centres = np.append(self.centres, centres)
        self.units = np.concatenate([self.units, units])
        self._own = np.append(self._own, self._tree.weights.interest * area.values[centres])
        self._gains = np.concatenate([self._gains, gains])

    def replace(self, units: Ints, gains: Floats, root: int) -> None:
        """Gives a listed centre, at position `root`, other gains."""
        centre, row = units[root], self.row[units[root]]
        self._own[row] = gains[root]
        units, gains = np.delete(units, root), np.delete(gains, root)
        best = best_first(gains, min(self._width, int(np.isfinite(gains).sum())))
        self.units[row], self._gains[row] = centre, -math.inf
        self.units[row, : len(best)], self._gains[row, : len(best)] = units[best], gains[best]

    def worth(self, multipliers: Floats) -> Floats:
        """For each row, a bound on its zone's gain at these prices."""
        others = best_sums(self._priced(multipliers, slice(None)), *self._others)
        return self._own - multipliers[self.centres] + others

    def demand(self, multipliers: Floats, shares: Floats) -> tuple[Floats, float, float]:
        """How much of each unit the rows take, each by its share; and the interest and spread."""
        area, rows = self._area, np.flatnonzero(shares > 1e-4)
        gains, units, centres = (
            self._priced(multipliers, rows),
            self.units[rows],
            self.centres[rows],
        )
        count = np.clip(np.count_nonzero(gains > 0, axis=1), *self._others)[:, None]
        last = np.take_along_axis(-np.sort(-gains, axis=1), np.maximum(count - 1, 0), 1)
        # Moats leave many units tied. Pricing only some of those would change nothing, so the
        # last places are spread over them all.
        noise = 1e-9 * self._tree.weights.gain(area.value_range, -1.0)
        above = gains > last + noise
        tied = ~above & (gains >= last - noise)
        part = (count - above.sum(axis=1, keepdims=True)) / tied.sum(axis=1, keepdims=True)
        taken = (above + tied * part) * shares[rows, None]
        listed = taken * (gains > self._gains[rows, -1:])
        demand = np.bincount(units.ravel(), listed.ravel(), len(area)).astype(float)
        demand[centres] += shares[rows]
        interest = (taken * area.values[units]).sum() + shares[rows] @ area.values[centres]
        return demand, interest, (taken * area.distances(centres[:, None], units)).sum()

    def _priced(self, multipliers: Floats, rows: Ints | slice) -> Floats:
        return np.maximum(self._gains[rows] - multipliers[self.units[rows]], self._gains[rows, -1:])
