"""The whole problem as one integer program, for export.

The search adds its cuts as it needs them, which a file cannot. Here each unit names a parent that
lies one step nearer to a root: the centre for the reserve, and the outside for the rest.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..solvers.program import Program, Rows
from .problem import ReserveProblem


class _Builder:
    def __init__(self, most: int) -> None:
        self._columns = sparse.identity(most, format="csr")
        self.names: list[str] = []
        self.upper: list[Floats] = []
        self.integer: list[Mask] = []
        self.rows: list[Rows] = []

    def variables(
        self, prefix: str, labels: Sequence[str], upper: Floats | float, integer: bool
    ) -> sparse.csr_matrix:
        """A row for each new variable, to write constraints with."""
        start = len(self.names)
        self.names += [f"{prefix}_{label}" for label in labels]
        self.upper.append(np.broadcast_to(upper, len(labels)) * 1.0)
        self.integer.append(np.full(len(labels), integer))
        return self._columns[start : len(self.names)]


def whole_model(problem: ReserveProblem, labels: Sequence[str]) -> tuple[Program, list[str]]:
    """The program and its variables' names. `labels` name the units; x_label selects one."""
    graph, rules = problem.graph, problem.rules
    labels = [*labels, "outside", *(f"void{n}" for n in range(1, graph.nodes - graph.units))]
    model = _Builder(4 * graph.nodes + 5 * len(graph.first))
    x = model.variables("x", labels, ~problem.locked_out * 1.0, True)
    objective = problem.cost @ x
    wanted = problem.needed > 0
    shares = sparse.diags(1 / problem.needed[wanted]) @ problem.amounts[wanted]
    model.rows.append(Rows.of(shares @ x, lower=1))
    if problem.counts_perimeter:
        pairs = [f"{labels[a]}_{labels[b]}" for a, b in zip(graph.first, graph.second)]
        border, step = model.variables("border", pairs, 1, False), x[graph.first] - x[graph.second]
        model.rows += [Rows.of(border - step, lower=0), Rows.of(border + step, lower=0)]
        perimeter = graph.length @ border
        objective += problem.boundary_weight * perimeter
        if rules.max_perimeter is not None:
            model.rows.append(Rows.of(perimeter[None], upper=problem.longest_perimeter))
    if rules.one_part:
        centre = model.variables("centre", labels, 1, True)
        model.rows.append(Rows.of(sparse.csr_matrix(centre.sum(axis=0)), 1, 1))
        parents, used = _tree(
            model, problem, "in", labels, min(problem.longest_radius, graph.units)
        )
        model.rows.append(Rows.of(parents + centre - x, 0, 0))
        model.rows.append(Rows.of(used - x[graph.tails], upper=0))
    if rules.no_holes:
        parents, used = _tree(model, problem, "out", labels, graph.nodes)
        model.rows.append(Rows.of((parents + x)[~problem.exits], 1, 1))
        model.rows.append(Rows.of(used + x[graph.tails], upper=1))
    size, rows = len(model.names), Rows.stack(model.rows)
    program = Program(
        objective[:size],
        Rows(rows.matrix[:, :size], rows.lower, rows.upper),
        np.append(problem.locked_in, np.zeros(size - graph.nodes)),
        np.concatenate(model.upper),
        np.concatenate(model.integer),
    )
    return program, model.names


def _tree(
    model: _Builder, problem: ReserveProblem, side: str, labels: Sequence[str], deepest: float
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """Each node's number of parents, and for each step between neighbours whether it is used."""
    tails, heads = problem.graph.tails, problem.graph.borders.indices
    steps = [f"{labels[a]}_{labels[b]}" for a, b in zip(tails, heads)]
    used = model.variables(f"step_{side}", steps, 1, True)
    depth = model.variables(f"depth_{side}", labels, deepest, False)
    model.rows.append(Rows.of(depth[tails] - depth[heads] + (deepest + 1) * used, upper=deepest))
    into = (np.ones(len(heads)), (heads, np.arange(len(heads))))
    return sparse.csr_matrix(into, (len(labels), len(heads))) @ used, used
