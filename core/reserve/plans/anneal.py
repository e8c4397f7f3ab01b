"""Good selections by simulated annealing, for a relaxation that only blurs several of them.

Many copies cool side by side, each with prices on its targets and caps that rise while it breaks
them. The shape rules are left to the repair.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Mask
from ...control import Control
from ..problem import ReserveProblem

COPIES, SWEEPS, KEPT = 32, 800, 6
HOT, COLD = 1.5, 0.3  # temperatures, in units of what one border costs
STIFFNESS, DRIFT = 1.6, 0.08  # how a price follows its shortfall: at once, and over time
MOST_WORK = 60_000  # units times rows


def annealed(problem: ReserveProblem, seed: int, control: Control) -> list[Mask]:
    """The most promising first. None where the perimeter costs nothing, or the problem is large."""
    graph, wanted = problem.graph, problem.needed > 0
    free = ~problem.locked_in & ~problem.locked_out
    count = int(wanted.sum())
    work = free.sum() * (count + len(problem.apart.caps) + 8)
    if not (problem.boundary_weight and graph.length.any() and count and 0 < work <= MOST_WORK):
        return []
    # Rows count in units, and costs in borders, so that one schedule suits any problem.
    shares = np.minimum(problem.amounts[wanted].toarray() / problem.needed[wanted, None], 1)
    size = max(1.0, float(free.sum() / np.median(shares.sum(axis=1))))
    rows = np.vstack([shares * size / count**0.5, -problem.earlier.toarray()])
    least = np.append(np.full(count, size / count**0.5), -problem.apart.caps)[:, None]
    border = problem.boundary_weight * graph.length.mean()
    cost = np.minimum(problem.cost / border, 1e6)
    typical = max(float(np.median(cost[free])), 0.5)
    rng = np.random.default_rng(seed)
    x = np.where(free[:, None], rng.random((graph.nodes, COPIES)) < size / free.sum(), 0.0)
    x[problem.locked_in] = 1
    x, rows, least = (each.astype(np.float32) for each in (x, rows, least))
    prices = np.zeros((len(rows), COPIES), np.float32)
    prices[:count] = 0.6 * typical / count**0.5
    lengths = (graph.lengths / graph.length.mean()).astype(np.float32)
    alone = (cost + graph.outlines / graph.length.mean()).astype(np.float32)
    groups = [np.flatnonzero(free & each) for each in _classes(problem, rng)]
    terms = [
        (each, 2 * lengths[each], rows[:, each].T.copy(), alone[each, None]) for each in groups
    ]
    noise = rng.logistic(size=(2 * graph.nodes, COPIES)).astype(np.float32)
    for heat in np.geomspace(HOT, COLD, SWEEPS).tolist():
        if control.expired():
            return []
        for units, beside, holds, price in terms:
            short = (least - rows @ x) * (typical / size)
            prices = np.maximum(prices + DRIFT * short, 0)
            gain = beside @ x + holds @ np.maximum(prices + STIFFNESS * short, 0) - price
            x[units] = gain > heat * noise[rng.integers(graph.nodes) :][: len(units)]
    worth = alone @ x - (x * (lengths @ x)).sum(axis=0) + (prices * (least - rows @ x)).sum(axis=0)
    return [x[:, copy] > 0.5 for copy in np.argsort(worth)[:KEPT]]


def _classes(problem: ReserveProblem, rng: np.random.Generator) -> list[Mask]:
    """Nodes that change together. Few of them should be neighbours, and on a raster none are."""
    graph = problem.graph
    if graph.layout is None:
        colour = rng.integers(4, size=graph.nodes)
    else:
        colour = np.zeros(graph.nodes, int)
        colour[graph.layout] = np.indices(graph.layout.shape).sum(axis=0) % 2
    return [colour == each for each in np.unique(colour)]
