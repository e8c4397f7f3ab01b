"""Good selections where each feature lies in few units, so that targets are met in large steps.

Copies anneal side by side. Each pays for its shortfalls at weights that grow while they last, and
now and then the best copies replace the worst.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ..problem import ReserveProblem

COPIES, SWEEPS, CLASSES = 32, 1000, 24
HOT, COLD = 1.5, 0.5  # temperatures, in units of a border's cost or a fifth of a unit's
GROWTH, DECAY = 1.2, 0.97  # of a weight, in a sweep
GENERATION = 10  # sweeps
UNITS, MOST_ENTRIES = range(150, 4000), 20_000


class _Class(NamedTuple):
    """Units that change together, with an entry for each of their amounts."""

    units: Ints
    beside: sparse.csr_matrix
    columns: Floats
    row: Ints
    unit: Ints
    amount: Floats
    to_units: sparse.csr_matrix


def bred(problem: ReserveProblem, seed: int, control: Control) -> list[Mask]:
    """The best that met the targets and caps, if any did and the problem is of this kind."""
    graph, wanted = problem.graph, problem.needed > 0
    free = np.flatnonzero(~problem.locked_in & ~problem.locked_out)
    amounts = problem.amounts[wanted]
    if len(free) not in UNITS or not 0 < amounts.nnz < min(
        MOST_ENTRIES, len(free) * wanted.sum() / 3
    ):
        return []
    largest = np.minimum(amounts.max(axis=1).toarray().ravel(), problem.needed[wanted])
    rows = sparse.vstack(
        [(sparse.diags(1 / largest) @ amounts).minimum(1e3), -problem.earlier], "csc", np.float32
    )
    least = np.append(problem.needed[wanted] / largest, -problem.apart.caps)[:, None]
    border = problem.boundary_weight * float(graph.length.mean()) if len(graph.length) else 0.0
    scale = max(border, float(np.median(problem.cost[free])) / 5) or 1.0
    lengths = (graph.lengths * (problem.boundary_weight / scale)).astype(np.float32)
    alone = np.minimum((problem.cost + problem.boundary_weight * graph.outlines) / scale, 1e6)
    alone, rng = alone.astype(np.float32), np.random.default_rng(seed)
    classes = [_class(units, lengths, rows) for units in _apart(problem, free, rows, rng)]
    x = np.zeros((graph.nodes, COPIES), np.float32)
    x[free], x[problem.locked_in] = rng.random((len(free), COPIES)) < 0.2, 1
    weights, score = np.full((len(least), COPIES), 10, np.float32), np.zeros(COPIES)
    noise = rng.logistic(size=(2 * graph.nodes, COPIES)).astype(np.float32)
    best, found = math.inf, []
    short = (least - rows @ x).astype(np.float32)
    for sweep, heat in enumerate(np.geomspace(HOT, COLD, SWEEPS).tolist(), 1):
        if control.expired():
            break
        for each in classes:
            old = x[each.units]
            without = short[each.row] + each.amount * old[each.unit]
            relief = np.maximum(without, 0) - np.maximum(without - each.amount, 0)
            gain = each.beside @ x + each.to_units @ (weights[each.row] * relief)
            chance = heat * noise[rng.integers(graph.nodes) :][: len(old)]
            x[each.units] = new = gain - alone[each.units, None] > chance
            short -= each.columns @ (new - old)
        short = (least - rows @ x).astype(np.float32)
        weights = np.clip(weights * np.where(short > 0, GROWTH, DECAY), 1e-3, 1e7).astype(
            np.float32
        )
        value = alone @ x - (x * (lengths @ x)).sum(axis=0)
        score = 0.95 * score + value + (np.minimum(weights, 20) * np.maximum(short, 0)).sum(axis=0)
        valid = np.where((short <= 0).all(axis=0), value, math.inf)
        if valid.min() < best:
            best, found = valid.min(), [x[:, valid.argmin()] > 0.5]
        if sweep % GENERATION == 0:
            order = np.argsort(score)
            for state in (x, short, weights, score):
                state[..., order[-(COPIES // 8) :]] = state[..., order[: COPIES // 8]]
    return found


def _apart(
    problem: ReserveProblem, free: Ints, rows: sparse.csc_matrix, rng: np.random.Generator
) -> list[Ints]:
    """Classes whose units are seldom neighbours, and seldom share a feature."""
    colour, load = np.full(problem.graph.nodes, CLASSES), np.zeros((CLASSES + 1, rows.shape[0] + 1))
    for unit in rng.permutation(free).tolist():
        own = rows.indices[rows.indptr[unit] : rows.indptr[unit + 1]]
        clashes = load[:, own].sum(axis=1) + 1e-3 * load[:, -1]
        clashes[colour[problem.graph.neighbours[unit]]] += 100
        colour[unit] = clashes[:-1].argmin()
        load[colour[unit], [*own, -1]] += 1
    return [np.flatnonzero(colour == each) for each in range(CLASSES)]


def _class(units: Ints, lengths: sparse.csr_matrix, rows: sparse.csc_matrix) -> _Class:
    own = rows[:, units].tocoo()
    entries = (np.ones(own.nnz, np.float32), (own.col, np.arange(own.nnz)))
    to_units = sparse.csr_matrix(entries, (len(units), own.nnz))
    return _Class(
        units, 2 * lengths[units], own.toarray(), own.row, own.col, own.data[:, None], to_units
    )
