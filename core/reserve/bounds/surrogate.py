"""A first bound with no solver. It leaves out the pair weights, the shape rules and A⁻.

For any u ≥ 0, the rows A⁺·x ≥ b add up to one surrogate row, (u·A⁺)·x ≥ u·b. The cheapest
fractional selection that meets it is a continuous knapsack, which a sort solves.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...control import Control
from .. import tuning
from ..model import Model


def surrogate_bound(model: Model, control: Control) -> tuple[float, Floats]:
    """And u·A⁺, the worth of each node. Each round raises u for the rows that are left short."""
    taken = model.locked_in | (model.free & (model.cost < 0))  # These can only lower the bound.
    base, free = float(model.cost[taken].sum()), np.flatnonzero(model.free & ~taken)
    missing = model.constraints.lower - model.constraints.positive @ taken
    short = missing > 0
    if not short.any():
        return base, np.zeros(model.graph.nodes)
    amounts, missing, cost = model.constraints.positive[short], missing[short], model.cost[free]
    multipliers = 1 / missing
    best, best_worth = 0.0, amounts.T @ multipliers
    for turn in range(tuning.SURROGATE_ROUNDS):
        worth, wanted = amounts.T @ multipliers, multipliers @ missing
        own = worth[free]
        ratio = np.divide(cost, own, out=np.full(len(cost), np.inf), where=own > 0)
        order = np.argsort(ratio)[: np.isfinite(ratio).sum()]
        if not len(order) or control.expired():
            break
        last = min(len(order) - 1, np.searchsorted(np.cumsum(own[order]), wanted))
        whole = order[:last]
        bound = cost[whole].sum() + ratio[order[last]] * (wanted - own[whole].sum())
        if bound > best:
            best, best_worth = float(bound), worth
        held = amounts @ np.bincount(free[whole], minlength=model.graph.nodes)
        multipliers = multipliers * np.exp(np.clip(1 - held / missing, -1, 1) * 2 / (1 + turn / 8))
    return base + best, best_worth
