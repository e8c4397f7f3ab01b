"""A first bound and first selections, from prices on the features and without a solver."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Mask
from ...control import Control
from ..problem import ReserveProblem
from .repair import OVERTIME_SECONDS

ROUNDS = 40
SMOOTHING = (0, 4, 30, 200)  # rounds of averaging over neighbours


def priced(problem: ReserveProblem, control: Control) -> tuple[float, Floats]:
    """A bound that leaves out the perimeter and the shape, and each node's worth at its prices.

    For prices μ ≥ 0, μ·targets + Σ min(0, cost − μ·amounts) is a lower bound. Each round takes
    the best multiple of the prices, then raises those of the features that it leaves short.
    """
    free = ~problem.locked_in & ~problem.locked_out
    missing = problem.needed - problem.amounts @ problem.locked_in
    base = float(problem.cost[problem.locked_in].sum())
    short = missing > 0
    if not short.any():
        return base, np.zeros(len(free))
    amounts, missing, cost = problem.amounts[short], missing[short], problem.cost[free]
    prices, best, best_worth = 1 / missing, 0.0, amounts.T @ (1 / missing)
    for turn in range(ROUNDS):
        worth = amounts.T @ prices
        ratio = np.divide(cost, worth[free], out=np.full(len(cost), np.inf), where=worth[free] > 0)
        order = np.argsort(ratio)[: np.isfinite(ratio).sum()]
        if not len(order) or control.expired():
            break
        last = min(len(order) - 1, np.searchsorted(np.cumsum(worth[free][order]), prices @ missing))
        chosen = np.flatnonzero(free)[order[:last]]
        bound = cost[order[:last]].sum() + ratio[order[last]] * (
            prices @ missing - worth[chosen].sum()
        )
        if bound > best:
            best, best_worth = float(bound), worth
        held = amounts @ np.bincount(chosen, minlength=len(free))
        prices = prices * np.exp(np.clip(1 - held / missing, -1, 1) * 2 / (1 + turn / 8))
    return base + best, best_worth


def first_selections(
    problem: ReserveProblem, worth: Floats, barred: Mask, control: Control
) -> Iterator[Mask]:
    """Selections that about meet the targets, each smoother than the last; then all there is."""
    graph, free = problem.graph, ~barred
    typical = problem.cost[free].mean() or 1.0
    fields = np.column_stack([worth, np.minimum(problem.cost, 10 * typical) + 1e-3 * typical])
    fields[barred] = [0, typical]
    outlines = np.maximum(graph.outlines, 1e-300)[:, None]
    done, overtime = 0, control.overtime(OVERTIME_SECONDS)
    for rounds in SMOOTHING if problem.counts_perimeter or problem.rules.any else SMOOTHING[:1]:
        if overtime.expired():
            break
        for _ in range(rounds - done):
            if overtime.expired():
                break
            fields[free] = ((fields + graph.lengths @ fields / outlines) / 2)[free]
        done = rounds
        order = np.flatnonzero(free)[np.argsort(-fields[free, 0] / fields[free, 1], kind="stable")]
        yield _shortest_head(problem, order)
    yield free


def _shortest_head(problem: ReserveProblem, order: np.ndarray) -> Mask:
    """The first units of the order, as many as meet half of the targets."""
    rank = np.full(problem.graph.nodes, len(order))
    rank[order] = np.arange(len(order))
    rank[problem.locked_in] = -1
    low, high = 0, len(order)
    while low < high:
        middle = (low + high) // 2
        if (problem.amounts @ (rank < middle) >= problem.needed).mean() > 0.5:
            high = middle
        else:
            low = middle + 1
    return rank < low
