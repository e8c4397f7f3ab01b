"""The reserve paper's multicommodity flow model (its equations 2 to 15), as a baseline."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from zonewright.core.arrays import Floats, Mask
from zonewright.core.control import Control
from zonewright.core.reserve.problem import ReserveProblem
from zonewright.core.solvers.program import Outcome, Program, Rows
from zonewright.core.solvers.solver import Solver


def flow_model(problem: ReserveProblem, solver: Solver, control: Control) -> float | None:
    """The proven optimum, or None if time runs out. It solves, adds commodities, and repeats."""
    commodities: list[tuple[int, bool]] = []  # a node, and whether it flows through the reserve
    while True:
        result = solver.solve(_program(problem, commodities), control)
        if result.status is not Outcome.SOLVED or result.values is None:
            return None
        selected, root = (result.values[: 2 * problem.graph.nodes] > 0.5).reshape(2, -1)
        needed = set(_commodities(problem, selected, int(root.argmax()))) - set(commodities)
        if not needed:
            return result.objective
        commodities += sorted(needed)


def _commodities(problem: ReserveProblem, selected: Mask, root: int) -> list[tuple[int, bool]]:
    """The most rentable black node of each part, and the least rentable of each hole."""
    graph, rules = problem.graph, problem.rules
    black = np.zeros(graph.nodes, bool)
    black[graph.layout[np.indices(graph.layout.shape).sum(axis=0) % 2 == 0]] = True
    rent = np.asarray(problem.amounts.sum(axis=0)).ravel() / np.maximum(problem.cost, 1e-9)

    def picks(labels: np.ndarray, merit: Floats) -> list[int]:
        order = np.lexsort((-merit, ~black))
        found, first = np.unique(labels[order], return_index=True)
        return order[first[found >= 0]].tolist()

    found = []
    if rules.one_part and len(parts := picks(graph.groups(selected), rent)) > 1:
        found += [(node, True) for node in parts]
    elif rules.max_radius is not None:
        far = selected & (graph.steps(selected, root) > rules.max_radius)
        found += [(node, True) for node in np.flatnonzero(far).tolist()]
    if rules.no_holes:
        labels = graph.groups(~selected)
        labels[labels == labels[graph.outside]] = -1
        found += [(node, False) for node in picks(labels, -rent)]
    return found


def _program(problem: ReserveProblem, commodities: list[tuple[int, bool]]) -> Program:
    graph, rules = problem.graph, problem.rules
    nodes, edges = graph.nodes, len(graph.first)
    tails, heads = np.append(graph.first, graph.second), np.append(graph.second, graph.first)
    sizes = [nodes, nodes, edges, *[2 * edges] * (2 + len(commodities))]
    ends = np.cumsum(sizes)
    columns = sparse.identity(ends[-1], format="csr")
    x, r, z, u, v, *flows = (columns[end - size : end] for size, end in zip(sizes, ends))
    arcs = np.arange(2 * edges)
    signs = (np.repeat([1.0, -1.0], 2 * edges), (np.append(tails, heads), np.tile(arcs, 2)))
    outflow = sparse.csr_matrix(signs)
    adjacent = graph.borders.astype(bool) * 1.0
    units = np.arange(nodes) < graph.units

    def total(variables: sparse.csr_matrix) -> sparse.csr_matrix:
        return sparse.csr_matrix(variables.sum(axis=0))

    a, b = x[graph.first], x[graph.second]
    perimeter = graph.length @ (a + b - 2 * z)
    rows = [Rows(problem.amounts @ x, problem.needed, np.full(len(problem.needed), np.inf))]
    rows += [Rows.of(a - z, 0), Rows.of(b - z, 0), Rows.of(a + b - z, upper=1)]
    if rules.max_perimeter is not None:
        rows.append(Rows.of(perimeter[None], upper=rules.max_perimeter))
    if rules.one_part:
        rows += [Rows.of(x[each] - u, 0) for each in (tails, heads)]
        rows += [Rows.of(u[:edges] + u[edges:], upper=1), Rows.of(total(x) - total(u), 1, 1)]
        rows += [Rows.of(x - r, 0), Rows.of(total(r), 1, 1), Rows.of(adjacent @ x - x, 0)]
    if rules.no_holes:
        rows += [Rows.of(x[each] + v, upper=1) for each in (tails, heads)]
        rows.append(Rows.of(v[:edges] + v[edges:], upper=1))
        rows.append(Rows.of(total(x) + total(v), nodes - 1, nodes - 1))
        most = np.diff(adjacent.indptr) - 1.0
        rows.append(Rows(adjacent @ x - x, np.full(nodes, -np.inf), most)[units])
    if rules.max_radius is not None:  # Equation 13, summed over the roots since there is only one.
        near = [graph.steps(~problem.locked_out, n) <= rules.max_radius for n in range(nodes)]
        rows.append(Rows.of(sparse.csr_matrix(np.array(near)) @ r - x, 0))
    for (node, reserve), flow in zip(commodities, flows):
        balance, source = outflow @ flow, x[np.full(2 * edges, node)]
        others = np.arange(nodes) != node
        rows.append(Rows.of((u if reserve else v) - flow, 0))
        if reserve:
            rows += [Rows.of(source - flow, 0), Rows.of(balance[node] - x[node] + r[node], 0, 0)]
            rows += [Rows.of(balance[others], upper=0), Rows.of((balance + r)[others], 0)]
            if rules.max_radius is not None:
                rows.append(Rows.of(total(flow), upper=rules.max_radius))
        else:
            others[graph.outside] = False
            rows += [Rows.of(source + flow, upper=1), Rows.of(balance[node] + x[node], 1, 1)]
            rows.append(Rows.of(balance[others], 0, 0))
    lower, upper = np.zeros(ends[-1]), np.ones(ends[-1])
    lower[:nodes], upper[:nodes] = problem.locked_in, ~problem.locked_out
    objective = problem.cost @ x + problem.boundary_weight * perimeter
    return Program(objective, Rows.stack(rows), lower, upper, np.arange(ends[-1]) < ends[4])
