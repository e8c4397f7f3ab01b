"""The cuts that can be listed: those at one unit, one border or one corner of a raster."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...solvers.program import Rows
from ...space.units import around_corners
from ..problem import ReserveProblem


def local_cuts(problem: ReserveProblem) -> Rows:
    graph = problem.graph
    term = sparse.identity(graph.nodes + len(graph.first), format="csr")
    x, z = term[: graph.nodes], term[graph.nodes :]
    parts = _no_lone_units(problem, x, z)
    if problem.counts_perimeter:
        parts += [Rows.of(z, lower=0), Rows.of(x[graph.first] + x[graph.second] - z, upper=1)]
    return Rows.stack(parts + _at_corners(problem, x, z))


def _no_lone_units(
    problem: ReserveProblem, x: sparse.csr_matrix, z: sparse.csr_matrix
) -> list[Rows]:
    """The paper's equation 15: a unit has a neighbour on its own side."""
    graph, parts = problem.graph, [Rows.of(x[:0])]
    adjacent = graph.adjacent
    degree = np.diff(graph.borders.indptr)
    shape = (graph.nodes, len(graph.first))
    touching = sparse.csr_matrix((adjacent.data, graph.borders.data - 1, adjacent.indptr), shape)
    if problem.rules.one_part:
        wanted = problem.needed > 0
        met = sparse.diags(1 / problem.needed[wanted]) @ problem.amounts[wanted] >= 1 - 1e-12
        alone = np.asarray(met.sum(axis=0)).ravel() == wanted.sum()
        beside = touching @ z if problem.counts_perimeter else adjacent @ x
        parts.append(Rows.of((x - beside)[~alone & ~problem.locked_out], upper=0))
    if problem.rules.no_holes:
        # 1 − x ≤ Σ (1 − x_neighbour), or with the perimeter Σ (1 − x − x_neighbour + z)
        beside = adjacent @ x - x
        if problem.counts_perimeter:
            beside += sparse.diags(degree, dtype=float) @ x - touching @ z
        rows = Rows(beside.tocsr(), np.full(graph.nodes, -np.inf), degree - 1.0)
        parts.append(rows[~problem.exits & ~graph.beside(problem.exits) & (degree > 0)])
    return parts


def _at_corners(problem: ReserveProblem, x: sparse.csr_matrix, z: sparse.csr_matrix) -> list[Rows]:
    graph, rules = problem.graph, problem.rules
    if graph.layout is None or graph.wraps:  # These hold on a plane.
        return []
    around = around_corners(graph.layout)
    around = around[:, (~problem.locked_out[around]).sum(axis=0) >= 2]
    # Such a reserve's perimeter is one closed line, which passes a corner at most once.
    one_line = rules.one_part and rules.no_holes and not rules.allow_islands
    if not problem.counts_perimeter:
        chequered = x[around[0]] - x[around[1]] + x[around[2]] - x[around[3]]
        return [Rows.of(chequered, upper=1), Rows.of(-chequered, upper=1)] if one_line else []
    # y is 1 where a border is on the perimeter. Its last row stands for no border.
    y = x[graph.first] + x[graph.second] - 2 * z
    y = sparse.vstack([y, sparse.csr_matrix((1, y.shape[1]))], "csr")
    sides = [y[graph.border_between(around[k - 1], around[k])] for k in range(4)]
    half = (sides[0] + sides[1] + sides[2] + sides[3]) / 2
    parts = [Rows.of(side - half, upper=0) for side in sides]  # No line ends at a corner.
    if one_line:
        return [*parts, Rows.of(half, upper=1)]
    return parts + [Rows.of(half - side, upper=1) for side in sides]
