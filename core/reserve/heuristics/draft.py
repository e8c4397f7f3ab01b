"""A plan under construction, changed one unit at a time without breaking its shape."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from .. import tuning
from ..model import Model


class Draft:
    """The plan that it starts from must keep the rules on parts, holes and radius."""

    def __init__(self, model: Model, selected: Mask, centre: int | None) -> None:
        self.model, self.selected, self.centre = model, selected.copy(), centre
        graph = self._graph = model.graph
        self._chosen: list[bool | None] = selected.tolist()  # Land is on neither side.
        for node in [] if graph.land is None else np.flatnonzero(graph.land).tolist():
            self._chosen[node] = None
        self._exits: list[bool] = model.exits.tolist()
        self.count = int(selected.sum())
        self._constraints = model.constraints
        self._is_restricted = bool(model.constraints.restricts.any())
        self.surplus = model.constraints.surplus(selected)
        self.cost = model.cost  # of selecting each node, with what that changes in its links
        if (links := model.links) is not None:
            self.cost = model.cost + links.outlines - 2 * (links.lengths @ selected)
        self.perimeter = graph.perimeter(selected)
        self.shared: Floats = graph.lengths @ selected  # each node's border with the plan
        self._depth: list[float] = []
        self.measure_depth()

    def measure_depth(self) -> None:
        """Between calls a depth may be too great, but each unit has a neighbour with less."""
        if self.centre is not None:
            self._depth = self._graph.steps(self.selected, self.centre).tolist()

    def lengthening(self, units: Ints | int) -> Floats:
        """What selecting each unit adds to the perimeter, and so what dropping it takes off."""
        return self._graph.outlines[units] - 2 * self.shared[units]

    def price(self, units: Ints | int, weight: float) -> Floats:
        """The same for the objective, with this weight on the perimeter."""
        return self.cost[units] + weight * self.lengthening(units)

    def blocked(self) -> Mask:
        """The nodes for which some row has no room."""
        negative, found = self._constraints.negative, np.zeros(len(self.selected), bool)
        room = np.repeat(self.surplus, np.diff(negative.indptr))
        found[negative.indices[negative.data > room]] = True
        return found

    def can_spare(self, unit: int) -> bool:
        rows, entries = _row(self._constraints.positive_by_node, unit)
        return bool((self.surplus[rows] >= entries).all())

    def can_add(self, unit: int) -> bool:
        rules, neighbours = self.model.rules, self._graph.neighbours[unit]
        if self._is_restricted:
            rows, entries = _row(self._constraints.negative_by_node, unit)
            if (self.surplus[rows] < entries).any():
                return False
        if rules.one_part and self.count and not any(self._chosen[each] for each in neighbours):
            return False
        if rules.max_radius is not None and self._depth_of(unit) > rules.max_radius:
            return False
        return not rules.no_holes or self._has_detour(unit, tuning.NEARBY)

    def can_drop(self, unit: int, patience: float = tuning.NEARBY) -> bool:
        rules, chosen, neighbours = self.model.rules, self._chosen, self._graph.neighbours
        if rules.no_holes and not any(chosen[each] is False for each in neighbours[unit]):
            return False
        if self.centre is not None:  # Whatever lies behind it needs another way to the centre.
            depth = self._depth
            return unit != self.centre and all(
                any(depth[way] < depth[each] for way in neighbours[each] if way != unit)
                for each in neighbours[unit]
                if chosen[each] and depth[each] > depth[unit]
            )
        return not rules.one_part or (self.count > 1 and self._has_detour(unit, patience))

    def flip(self, unit: int) -> None:
        adding = not self._chosen[unit]
        sign = 1 if adding else -1
        if self.centre is not None:
            self._depth[unit] = self._depth_of(unit) if adding else math.inf
        self.selected[unit] = self._chosen[unit] = adding
        self.count += sign
        self.perimeter += sign * float(self.lengthening(unit))
        rows, entries = _row(self._constraints.positive_by_node, unit)
        self.surplus[rows] += sign * entries
        if self._is_restricted:
            rows, entries = _row(self._constraints.negative_by_node, unit)
            self.surplus[rows] -= sign * entries
        neighbours, lengths = _row(self._graph.lengths, unit)
        self.shared[neighbours] += sign * lengths
        if self.model.links is not None:
            linked, weights = _row(self.model.links.lengths, unit)
            self.cost[linked] -= 2 * sign * weights

    def _depth_of(self, unit: int) -> float:
        return 1 + min(
            (self._depth[each] for each in self._graph.neighbours[unit]), default=math.inf
        )

    def _has_detour(self, unit: int, patience: float) -> bool:
        """Whether the unit's neighbours on its own side stay joined without it."""
        ends = sorted(
            e for e in self._graph.neighbours[unit] if self._chosen[e] == self._chosen[unit]
        )
        if patience < math.inf or not ends:
            return bool(self._detour_from(unit, ends, patience))
        # A search from the smaller piece settles it soonest, so each end takes its turn.
        patience = tuning.NEARBY
        while (found := self._detour_from(unit, ends, patience)) is None:
            ends, patience = ends[1:] + ends[:1], 2 * patience
        return found

    def _detour_from(self, unit: int, order: list[int], patience: float) -> bool | None:
        """None if a search visits more nodes than its patience."""
        chosen, neighbours, exits = self._chosen, self._graph.neighbours, self._exits
        side, ends = chosen[unit], set(order)
        outside_reached = False
        while ends:
            start = next(each for each in order if each in ends)
            ends.remove(start)
            seen, queue = {unit, start}, [start]
            for node in queue:
                if exits[node] and not side:  # All that reaches the outside is joined there.
                    outside_reached = True
                    break
                if not ends and not outside_reached:
                    return True
                if len(queue) > patience:
                    return None
                for other in neighbours[node]:
                    if chosen[other] == side and other not in seen:
                        seen.add(other)
                        queue.append(other)
                        ends.discard(other)
            else:
                return False
        return True


def _row(matrix: sparse.csr_matrix, row: int) -> tuple[Ints, Floats]:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.indices[span], matrix.data[span]
