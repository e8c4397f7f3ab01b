"""The whole model as one compact formulation, for another solver.

The search adds its shape cuts as it needs them, which a file cannot. Here each unit names a parent
one step nearer to a root (Miller–Tucker–Zemlin): the centre for the reserve, and the outside for
the rest. With D the greatest depth, depth_parent + 1 ≤ depth_child + (D + 1)·(1 − step).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..solvers.program import Program, Rows
from .model import Model
from .program import ReserveProgram
from .variables import widened


class _Extension:
    """More variables and rows for a program."""

    def __init__(self, program: Program, names: list[str], most: int) -> None:
        self.columns = sparse.identity(len(names) + most, format="csr")
        self.names, self.rows = names, [widened(program.rows, len(names) + most)]
        self.upper, self.integer = [program.upper], [program.integer]

    def variables(
        self, prefix: str, labels: Sequence[str], upper: float, integer: bool
    ) -> sparse.csr_matrix:
        """A row for each new variable, to write constraints with."""
        start = len(self.names)
        self.names += [f"{prefix}_{label}" for label in labels]
        self.upper.append(np.full(len(labels), float(upper)))
        self.integer.append(np.full(len(labels), integer))
        return self.columns[start : len(self.names)]


def compact_formulation(model: Model, labels: Sequence[str]) -> tuple[Program, list[str]]:
    """The program and its variables' names. `labels` name the units; x_label selects one."""
    graph, rules, pairs = model.graph, model.rules, model.pairs
    labels = [*labels, "outside", *(f"void{n}" for n in range(1, graph.nodes - graph.units))]
    nothing = np.zeros(graph.nodes, bool)  # Locks become bounds, so that every unit has its x.
    built = ReserveProgram(model, nothing, nothing)
    names = [f"x_{label}" for label in labels]
    for pair in built.variables.open_pairs.tolist():
        kind = "border" if pair < len(graph.first) else "link"
        names.append(f"{kind}_{labels[pairs.first[pair]]}_{labels[pairs.second[pair]]}")
    whole = _Extension(built.program, names, 3 * graph.nodes + 4 * len(graph.first))
    x = whole.columns[: graph.nodes]
    if rules.one_part:
        centre = whole.variables("centre", labels, 1, True)
        whole.rows.append(Rows.of(sparse.csr_matrix(centre.sum(axis=0)), 1, 1))
        parents, used = _tree(whole, model, "in", labels, min(rules.longest_radius, graph.units))
        whole.rows.append(Rows.of(parents + centre - x, 0, 0))
        whole.rows.append(Rows.of(used - x[graph.tails], upper=0))
    if rules.no_holes:
        parents, used = _tree(whole, model, "out", labels, graph.nodes)
        water = graph.rest(nothing)
        whole.rows.append(Rows.of((parents + x)[water & ~model.exits], 1, 1))
        whole.rows.append(Rows.of(used[~water[graph.tails]], upper=0))
        whole.rows.append(Rows.of(used + x[graph.tails], upper=1))
    size, rows, upper = len(whole.names), Rows.stack(whole.rows), np.concatenate(whole.upper)
    upper[: graph.nodes] = ~model.locked_out
    program = Program(
        np.pad(built.program.objective, (0, size - built.variables.count)),
        Rows(rows.matrix[:, :size], rows.lower, rows.upper),
        np.append(model.locked_in, np.zeros(size - graph.nodes)),
        upper,
        np.concatenate(whole.integer),
    )
    return program, whole.names


def _tree(
    whole: _Extension, model: Model, side: str, labels: Sequence[str], deepest: float
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """Each node's number of parents, and for each step between neighbours whether it is used."""
    tails, heads = model.graph.tails, model.graph.borders.indices
    steps = [f"{labels[a]}_{labels[b]}" for a, b in zip(tails, heads)]
    used = whole.variables(f"step_{side}", steps, 1, True)
    depth = whole.variables(f"depth_{side}", labels, deepest, False)
    whole.rows.append(Rows.of(depth[tails] - depth[heads] + (deepest + 1) * used, upper=deepest))
    into = (np.ones(len(heads)), (heads, np.arange(len(heads))))
    return sparse.csr_matrix(into, (len(labels), len(heads))) @ used, used
