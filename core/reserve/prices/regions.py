"""The problem with its units joined into regions, less its rules on parts, holes and radius."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ...solvers.linear import solve_elastic
from ...solvers.program import Program, Rows
from ...space.units import UnitGraph
from ..problem import ReserveProblem

PENALTY = 1e4  # for breaking a row by its whole size, in multiples of a plan's objective


@dataclass(frozen=True)
class Prices:
    targets: Floats
    caps: Floats
    perimeter: float

    def gains(self, problem: ReserveProblem) -> Floats:
        """What each node earns, less what it costs."""
        return problem.amounts.T @ self.targets - problem.earlier.T @ self.caps - problem.cost

    def towards(self, other: Prices, share: float) -> Prices:
        mixed = (
            (1 - share) * a + share * b for a, b in zip(vars(self).values(), vars(other).values())
        )
        return Prices(*mixed)


def blocks(graph: UnitGraph, among: Mask, count: int, rng: np.random.Generator) -> Ints:
    """Labels that share some nodes out into about `count` compact groups."""
    nodes = np.flatnonzero(among[: graph.units])
    labels = np.zeros(graph.nodes, np.int32)
    if graph.layout is None:
        starts = rng.choice(nodes, min(count, len(nodes)), replace=False)
        steps = graph.within(np.arange(graph.nodes) < graph.units)
        nearest = csgraph.dijkstra(steps, indices=starts, min_only=True, return_predecessors=True)[
            2
        ]
        labels[nodes] = np.where(nearest[nodes] < 0, graph.nodes + nodes % count, nearest[nodes])
        return compacted(labels)
    rows, columns = np.divmod(graph.cells[nodes], graph.layout.shape[1])
    side = max(1.0, math.sqrt(len(nodes) / count))
    while True:  # Scattered nodes touch more blocks than their number suggests.
        down, across = (
            ((each + rng.uniform(0, side)) / side).astype(np.int32) for each in (rows, columns)
        )
        labels[nodes] = compacted(down * (across.max(initial=0) + 1) + across)
        if labels.max() <= 1.5 * count:
            return labels
        side *= 1.3


def compacted(labels: Ints) -> Ints:
    """Renumbered from 0, in their order."""
    used = np.zeros(labels.max(initial=0) + 1, bool)
    used[labels] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[labels]


def split(labels: Ints, masks: Iterable[Mask]) -> Ints:
    for mask in masks:
        labels = compacted(2 * labels + mask)
    return labels


class Regions:
    """A variable for each region, then max(0, x_first − x_second) for each border between two."""

    def __init__(self, problem: ReserveProblem, labels: Ints, taken: Mask, barred: Mask) -> None:
        graph = problem.graph
        self.labels = labels = compacted(np.where(barred, 0, np.where(taken, 1, labels + 2)))
        count = self.count = int(labels.max()) + 1
        one, other = labels[graph.first], labels[graph.second]
        apart = np.flatnonzero((one != other) & problem.counts_perimeter)
        joined = UnitGraph.of_borders(count, count, one[apart], other[apart], graph.length[apart])
        size = count + len(joined.length)
        x = sparse.identity(size, format="csr")
        step = x[joined.first] - x[joined.second]
        perimeter = 2 * joined.length @ x[count:] - joined.length @ step
        held = _summed(problem.amounts, labels, count), _summed(problem.earlier, labels, count)
        sides = [-held[0] @ x[:count], held[1] @ x[:count]]
        limits = [-problem.needed, problem.apart.caps]
        if problem.rules.max_perimeter is not None:
            sides, limits = (
                [*sides, sparse.csr_matrix(perimeter)],
                [*limits, np.array([problem.longest_perimeter])],
            )
        limit = np.concatenate(limits)
        self._sizes = np.where(limit == 0, 1.0, np.abs(limit))
        scaled = (sparse.diags(1 / self._sizes) @ sparse.vstack(sides)).tocsr()
        # Solvers refuse vast entries. This program only suggests prices and plans, so it may err.
        scaled.data = np.clip(scaled.data, -1e9, 1e9)
        rows = [
            Rows(scaled, np.full(len(limit), -math.inf), limit / self._sizes),
            Rows.of(step - x[count:], upper=0),
        ]
        lower, upper = np.zeros(size), np.ones(size)
        lower[labels[taken][:1]], upper[labels[barred][:1]] = 1, 0
        objective = (
            np.bincount(labels, problem.cost, size) * upper + problem.boundary_weight * perimeter
        )
        self.program = Program(objective, Rows.stack(rows), lower, upper, np.arange(size) < count)
        self._splits = np.cumsum([len(problem.needed), len(problem.apart.caps)])

    def relaxed(self, usual: float, control: Control) -> tuple[Floats, float, Prices] | None:
        """Each region's share, the objective, and the prices. `usual` is an objective's size."""
        program, count = self.program, len(self._sizes)
        factor = 1e4 / usual
        program = replace(program, objective=np.clip(factor * program.objective, -1e12, 1e12))
        # Regions may be too coarse to keep every row, so one may be broken, at a high price.
        if (found := solve_elastic(program, count, 1e4 * PENALTY, control)) is None:
            return None
        duals = found.multipliers[:count] / self._sizes / factor
        targets, caps, perimeter = np.split(duals, self._splits)
        prices = Prices(targets, caps, float(perimeter.sum()))
        return found.values[: self.count], found.objective / factor, prices


def _summed(rows: sparse.csr_matrix, labels: Ints, count: int) -> sparse.csr_matrix:
    spans = map(slice, rows.indptr, rows.indptr[1:])
    sums = [np.bincount(labels[rows.indices[each]], rows.data[each], count) for each in spans]
    return sparse.csr_matrix(np.reshape(sums, (len(sums), count)))
