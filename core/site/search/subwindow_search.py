"""The proof for a site in one piece: branch and bound over its bounding box.

A site whose box is h × w has a perimeter of at least 2(h + w). So, for values v′ that already pay a
share p of the perimeter's cost:

    objective ≤ (the M best v′ in the box) + w_N·M − (1 − p)·(w_N / 4)·2(h + w)

A node is a range for each of the box's four sides (Lampert, Blaschko and Hofmann, 2008).
"""

from __future__ import annotations

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .. import tuning
from ..problem import least_perimeter
from .local_search import improved
from .program import SiteProgram
from .state import Search
from .top_sums import TopSums, best_sum


class Span(NamedTuple):
    """Where a box may begin and end along one axis; the ends are included."""

    first_low: int
    first_high: int
    last_low: int
    last_high: int

    @property
    def shortest(self) -> int:
        return max(1, self.last_low - self.first_high + 1)

    @property
    def longest(self) -> int:
        return self.last_high - self.first_low + 1

    @property
    def looseness(self) -> int:
        return self.first_high - self.first_low + self.last_high - self.last_low

    def holds(self, first: int, last: int) -> bool:
        return (
            self.first_low <= first <= self.first_high and self.last_low <= last <= self.last_high
        )

    def limited(self, least: int, most: int) -> Span | None:
        first = max(self[0], self[2] - most + 1), min(self[1], self[3] - least + 1)
        last = max(self[2], self[0] + least - 1), min(self[3], self[1] + most - 1)
        fits = least <= most and first[0] <= first[1] and last[0] <= last[1]
        return Span(*first, *last) if fits else None

    def halves(self) -> tuple[Span, Span]:
        a, b, c, d = self
        if b - a >= d - c:
            return Span(a, (a + b) // 2, c, d), Span((a + b) // 2 + 1, b, c, d)
        return Span(a, b, c, (c + d) // 2), Span(a, b, (c + d) // 2 + 1, d)


class _Node(NamedTuple):
    negated_bound: float
    order: int
    rows: Span
    columns: Span
    half: int  # the least height plus width
    most: int  # and the greatest
    relaxed: bool = False


class SubwindowSearch:
    def __init__(self, search: Search) -> None:
        self._search, self._problem = search, search.problem
        self._heap: list[_Node] = []
        self._order = itertools.count(0, -1)  # Among equal bounds, the newest comes first.
        self._earlier = [np.divmod(each, search.problem.width) for each in search.diversity.earlier]
        self._half = least_perimeter(search.problem.size) // 2

    def bound(self) -> float:
        """On every site in one piece that beats the best so far."""
        search, heap, settled, spare = (
            self._search,
            self._heap,
            -math.inf,
            float(tuning.SPARE_SOLVES),
        )
        rows, columns = (Span(0, n - 1, 0, n - 1) for n in self._problem.candidates.shape)
        self._push(rows, columns, search.greatest, self._problem.size + 1)
        while heap and (bound := -heap[0].negated_bound) > search.incumbent.cutoff:
            within = bound <= search.incumbent.gap_cutoff
            if search.control.expired() or (within and (spare <= 0 or not self._is_cheap())):
                return max(bound, settled)
            search.tell(bound)
            node = heapq.heappop(heap)
            looseness = node.rows.looseness + node.columns.looseness
            small = node.rows.longest * node.columns.longest <= tuning.MOST_CELLS
            if looseness > tuning.LOOSE or (looseness and not small):
                spare -= within / 100
                self._split(node, bound)
                continue
            spare -= within
            if not node.relaxed and not within:
                tighter, cells = self._program(node).relax()
                if len(cells):
                    search.offer(cells)
                    search.offer(improved(self._problem, cells, search.control))
                bound = min(bound, tighter)
                heapq.heappush(heap, node._replace(negated_bound=-bound, relaxed=True))
                continue
            cutoff = search.incumbent.cutoff if self._is_cheap() else search.incumbent.gap_cutoff
            tighter, finished = self._program(node).solve(
                cutoff, tuning.NODES if looseness else None
            )
            if finished or not looseness:
                settled = max(settled, min(bound, tighter))
            else:
                self._split(node, min(bound, tighter))
        return settled

    def _is_cheap(self) -> bool:
        """Whether a proof beyond the gap is likely to cost little."""
        search, is_small = self._search, self._problem.size <= tuning.CHEAP_PROOF_CELLS
        return is_small and not search.incumbent.takes_any_plan and search.greatest == math.inf

    def _split(self, node: _Node, bound: float) -> None:
        if node.rows.looseness >= node.columns.looseness:
            for rows in node.rows.halves():
                self._push(rows, node.columns, bound, node.most)
        else:
            for columns in node.columns.halves():
                self._push(node.rows, columns, bound, node.most)

    def _push(self, down: Span, across: Span, bound: float, most: int) -> None:
        size, side, cutoff = (
            self._problem.size,
            self._problem.side_cost,
            self._search.incumbent.cutoff,
        )
        if down.longest < 1 or across.longest < 1:
            return
        height = max(down.shortest, -(-size // across.longest))
        width = max(across.shortest, -(-size // down.longest))
        rows, columns = down.limited(height, most - width), across.limited(width, most - height)
        if rows is None or columns is None:
            return
        half = max(self._half, height + width)
        box = (rows.first_low, rows.last_high, columns.first_low, columns.last_high)
        best = self._search.best_box
        holds_best = best is not None and rows.holds(*best[:2]) and columns.holds(*best[2:])
        for top_sums, paid in self._search.reparametrisations:
            gain = self._within(top_sums, *box) + self._problem.most_for_shape
            step = 2 * side * (1 - paid)  # for each row or column of the box
            if holds_best:
                self._search.incumbent.require_covered(gain - step * half)
            bound = min(bound, gain - step * half)
            if bound <= cutoff:
                return
            if step and gain - step * most <= cutoff:
                most = int((gain - cutoff) / step)
        heapq.heappush(self._heap, _Node(-bound, next(self._order), rows, columns, half, most))

    def _within(self, top_sums: TopSums, top: int, bottom: int, left: int, right: int) -> float:
        """The least of the bounds that each earlier site's cap gives on its own."""
        bound = top_sums.within(top, bottom, left, right)
        if not self._earlier or (bottom - top + 1) * (right - left + 1) > tuning.EXACT_CELLS:
            return bound
        for (rows, columns), cap in zip(self._earlier, self._search.diversity.caps):
            if rows[0] > bottom or rows[-1] < top:
                continue
            inside = (rows >= top) & (rows <= bottom) & (columns >= left) & (columns <= right)
            if (extra := np.count_nonzero(inside) - int(cap)) > 0:
                values: Floats = top_sums.values[top : bottom + 1, left : right + 1].copy()
                down, across = rows[inside] - top, columns[inside] - left
                worst = np.argsort(values[down, across])[:extra]
                values[down[worst], across[worst]] = -math.inf
                bound = min(bound, best_sum(values, self._problem.size))
        return bound

    def _program(self, node: _Node) -> SiteProgram:
        rows, columns = node.rows, node.columns
        box = np.s_[rows.first_low : rows.last_high + 1, columns.first_low : columns.last_high + 1]
        down, across = np.nonzero(self._problem.candidates[box])
        cells = (down + rows.first_low) * self._problem.width + across + columns.first_low
        crossed = range(rows[1], rows[2] + 1), range(columns[1], columns[2] + 1)
        return SiteProgram(self._search, cells, 2 * node.half, crossed)
