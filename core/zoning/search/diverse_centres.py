"""One zone that must differ from earlier plans: a price on each plan's cells, centre by centre."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...solvers.linear import solve_elastic
from ...solvers.program import Program, Rows
from ...space.shape import is_connected
from .. import tuning
from ..problem import Plan
from .centre import Centres
from .program import ZoningProgram
from .selection import best_first, reduced_costs, zone_gain


class DiverseCentres(Centres):
    """Also for a search that lists its plans, where no centre is settled by its best zone."""

    _multipliers: Floats | None = (
        None  # Those that suited one centre are a good start for the next.
    )

    @cached_property
    def _earlier(self) -> Mask:
        return self.search.diversity.rows(self.area.cells).astype(bool).toarray()

    def steps(self, centre: int) -> Iterator[float]:
        area, search, weights = self.area, self.search, self.search.goal.objective
        sizes = (area.min_cells, area.max_cells)
        patch = self._patch(centre) if area.problem.connected else None
        units: Ints
        if patch is None:
            units, root = np.arange(len(area)), centre
            gains = weights.gain(area.values, area.distances(centre, units))
            if search.goal.ignores_spread:  # Each zone gets one centre: its best cell.
                gains[area.rank < area.rank[centre]] = -math.inf
        else:
            units, root, gains = patch.units, patch.root, patch.gains(weights)
        yield zone_gain(gains, root, sizes)
        rebate = 0.0
        if search.diversity:
            if self._multipliers is not None:
                priced = gains - self._multipliers @ self._earlier[:, units]
                yield zone_gain(priced, root, sizes) + self._rebate(self._multipliers)
            if (multipliers := self._best_multipliers(units, gains, root)) is None:
                yield -math.inf
                return
            self._multipliers, rebate = multipliers, self._rebate(multipliers)
            gains = gains - multipliers @ self._earlier[:, units]
            yield zone_gain(gains, root, sizes) + rebate
        plain = gains
        for discount in tuning.DISCOUNTS if patch is not None else ():
            step = discount * weights.gain(area.value_range, -1.0)
            tighter = self._patch(centre).tightened(plain, sizes, step, search.control)
            gains = min(gains, tighter, key=lambda each: zone_gain(each, root, sizes))
            yield zone_gain(gains, root, sizes) + rebate

        def block(cutoff: float) -> Ints:
            if patch is not None:
                return patch.useful(gains, sizes, cutoff - rebate)
            losses, spare = reduced_costs(gains, root, sizes, cutoff - rebate)
            return np.append(
                centre, units[(losses <= spare) & (losses < math.inf) & (units != root)]
            )

        if (
            len(small := block(search.incumbent.cutoff)) <= tuning.SMALL_PROGRAM
            and search.greatest == math.inf
        ):
            yield ZoningProgram(area, [small], search).solve(exactly=True)
        else:
            cutoff = search.incumbent.gap_cutoff
            yield max(cutoff, ZoningProgram(area, [block(cutoff)], search).solve())

    def _rebate(self, multipliers: Floats) -> float:
        """Σ multiplier·cap, and what rounding may lose where large terms cancel."""
        return float(multipliers @ (self.search.diversity.caps + 1e-15 * self.area.max_cells))

    def _best_multipliers(self, units: Ints, gains: Floats, root: int) -> Floats | None:
        """The duals of a zone that may fall apart and split cells. None if there is no zone."""
        area, diversity = self.area, self.search.diversity
        # No zone needs a cell below the best ones that are in no earlier plan.
        listed = self._earlier[:, units].any(axis=0) & (gains > -math.inf)
        others = best_first(np.where(listed, -math.inf, gains), area.max_cells)
        places = np.union1d(np.flatnonzero(listed), [root, *others[~listed[others]]])
        places = places[gains[places] > -math.inf]
        ones, scale = np.ones(len(places)), np.abs(gains[places]).max() or 1.0
        matrix = sparse.csr_matrix(np.vstack([self._earlier[:, units[places]], ones, -ones]))
        limits = np.append(diversity.caps, [area.max_cells, -area.min_cells])
        rows = Rows(matrix, np.full(len(limits), -math.inf), limits)
        program = Program(-gains[places] / scale, rows, (places == root) * 1.0, ones, ones < 0)
        penalty = tuning.DIVERSITY_PENALTY * area.max_cells
        found = solve_elastic(program, len(diversity.caps), penalty, self.search.control)
        if found is None:
            return np.zeros(len(diversity.caps))
        multipliers = found.multipliers[: len(diversity.caps)]
        if rows.excess(found.values).max() > 1e-6:
            # Farkas: no zone keeps the caps if, weighted by these multipliers, each exceeds them.
            paid = np.where(gains > -math.inf, -multipliers @ self._earlier[:, units], -math.inf)
            sizes = (area.min_cells, area.max_cells)
            if zone_gain(paid, root, sizes) + multipliers @ diversity.caps < -1e-9 * penalty:
                return None
        cells = area.cells[units[places[found.values > 0.5]]]
        whole = not area.problem.connected or is_connected(cells, area.problem.width)
        if whole and area.min_cells <= len(cells) <= area.max_cells:
            self.search.offer(Plan.of([area.problem.zone(cells)]))
        return multipliers * scale
