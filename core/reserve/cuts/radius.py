"""Length-bounded separator cuts, for the radius R.

If every path of at most R steps from a possible centre to unit i meets S: pieces(S) ≥ x_i.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...space.units import UnitGraph
from .lifting import Side

LEVELS = 4  # at which the point is rounded; each takes a search of the graph
UNITS_PER_LEVEL = 6  # Further ones mostly share their separators.


class RadiusCuts:
    """For reserves whose centre is one of `centres`."""

    def __init__(self, graph: UnitGraph, centres: Ints, radius: int, fixed_out: Mask) -> None:
        self._graph, self._radius = graph, radius
        self._centres = centres[~fixed_out[centres]]
        self._nearest = graph.steps(~fixed_out, self._centres, radius).tolist()

    def add_cuts(self, side: Side, least_violation: float) -> None:
        value = side.value
        levels = np.unique(np.round(value[value < 1 - least_violation], 3))
        if len(levels) > LEVELS:
            levels = levels[np.linspace(0, len(levels) - 1, LEVELS).astype(int)]
        for level in levels:
            held = value > level + 1e-3
            depth = self._graph.steps(held, self._centres[held[self._centres]], self._radius)
            late = np.flatnonzero((depth > self._radius) & (value > level + least_violation))
            if not len(late):
                continue
            arrival, holds = self._arrival(depth).tolist(), held.tolist()
            # Units that are far away whatever the plan have few short paths, and so strong cuts.
            units = sorted(late.tolist(), key=lambda unit: (-value[unit], -self._nearest[unit]))
            covered: set[int] = set()
            tried = 0
            for unit in units:
                if unit not in covered:
                    side.add(self._separator(unit, arrival, holds), [unit], least_violation)
                    covered.update(self._graph.neighbours[unit])
                    tried += 1
                    if tried == UNITS_PER_LEVEL:
                        break

    def _arrival(self, depth: Floats) -> Floats:
        """The fewest steps to each node, all but the last through held units."""
        borders = self._graph.borders
        arrival = np.full(len(depth), np.inf)
        np.minimum.at(arrival, borders.indices, depth[self._graph.tails] + 1)
        arrival[self._centres] = 0
        return arrival

    def _separator(self, unit: int, arrival: list[float], held: list[bool]) -> list[int]:
        """Walks back from the unit, and stops wherever a short path first leaves the held units."""
        neighbours, nearest = self._graph.neighbours, self._nearest
        seen, front = {unit}, [unit]
        separator: list[int] = []
        for left in range(self._radius - 1, -1, -1):
            behind, front = front, []
            for node in behind:
                for other in neighbours[node]:
                    if other not in seen and nearest[other] <= left:
                        seen.add(other)
                        blocks = not held[other] and arrival[other] <= left
                        (separator if blocks else front).append(other)
        return separator
