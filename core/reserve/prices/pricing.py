"""A bound for a large problem, from prices on its rows and minimum cuts.

At any prices, the best selection is one minimum cut, and its value is a bound. The next prices are
the duals of the problem on a few hundred regions, which each cut splits further. That moves far
more at once than mixing whole cuts would, and so needs few of them even with many features.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask
from ...control import Control
from ...solvers.mincut import MinCut
from ..problem import ReserveProblem
from .regions import Prices, Regions, blocks, compacted, split

BLOCKS = 150
KEPT_CUTS = 2
STEP = 0.7  # from the best prices so far towards the duals


@dataclass(frozen=True)
class Round:
    bound: float  # the best so far
    value: float  # of the relaxation on regions; no prices give a bound above it
    shares: Floats  # of each node in that relaxation
    doubt: Mask  # the nodes on which it and the last cuts disagree
    prices: Prices


@dataclass(frozen=True)
class Surcharge:
    """An addition to the objective that is at most 0 for every plan that keeps the rules."""

    nodes: Floats  # for each one selected
    borders: Floats  # for each one on the perimeter; none is negative
    constant: float

    def __add__(self, other: Surcharge) -> Surcharge:
        return Surcharge(
            self.nodes + other.nodes, self.borders + other.borders, self.constant + other.constant
        )


def rounds(
    problem: ReserveProblem, cutter: MinCut, starts: Sequence[Mask], seed: int, control: Control
) -> Iterator[Round]:
    """Goes on until time is up, but always gives one round, whose bound may be 0."""
    graph, rng = problem.graph, np.random.default_rng(seed)
    free = ~problem.locked_in & ~problem.locked_out
    if not free.any():
        return
    earlier = [each.toarray().ravel() > 0 for each in problem.earlier[-4:]]
    count = BLOCKS + len(problem.needed)
    base = blocks(graph, free, count, rng)
    labels, cuts = split(base, [*earlier, *starts]), list[Mask]()
    usual = float(np.minimum(problem.cost, 10 * np.median(problem.cost[free])) @ free) / 3
    usual = usual or problem.boundary_weight * float(graph.length.sum()) / 100 or 1.0
    bound, centre = -math.inf, None
    while True:
        control.check()
        regions = Regions(problem, labels, problem.locked_in, problem.locked_out)
        if (relaxed := regions.relaxed(usual, control)) is None:
            return
        shares, value, duals = relaxed
        levels = np.unique(np.round(shares, 6), return_inverse=True)[1].astype(np.int32)
        shares = shares[regions.labels]
        prices = duals if centre is None else centre.towards(duals, STEP)
        found = None if control.expired() else cheapest(problem, cutter, prices, control)
        if found is not None:
            cuts = [*cuts[1 - KEPT_CUTS :], found[0]]
            if found[1] > bound:
                bound, centre = found[1], prices
        doubt = np.any([np.abs(shares - each) > 1e-6 for each in cuts or [shares > 0.5]], axis=0)
        yield Round(max(bound, 0.0), value, shares, doubt, centre or duals)
        if found is None or control.expired():
            return
        usual = min(usual, value) if value > 0 else usual
        base = blocks(graph, doubt & free, count, rng) + 1 if doubt.any() else base
        labels = split(
            compacted(np.where(doubt, base, 0) * (levels.max() + 1) + levels[regions.labels]), cuts
        )


def cheapest(
    problem: ReserveProblem,
    cutter: MinCut,
    prices: Prices,
    control: Control,
    surcharge: Surcharge | None = None,
) -> tuple[Mask, float] | None:
    """The best selection at these prices, and the bound that it gives. None if time runs out."""
    graph, gains, extra = problem.graph, prices.gains(problem), None
    if surcharge is not None:
        gains, extra = gains - surcharge.nodes, surcharge.borders
    locked = np.where(problem.locked_in, math.inf, np.where(problem.locked_out, -math.inf, gains))
    weight = problem.boundary_weight + prices.perimeter
    if (found := cutter.cut(locked, weight, control, extra)) is None:
        return None
    selected, rounding = found
    paid = [
        prices.targets @ problem.needed,
        -prices.caps @ problem.apart.caps,
        -gains[selected].sum(),
    ]
    paid += [weight * graph.perimeter(selected)]
    paid += [-prices.perimeter * problem.longest_perimeter] if prices.perimeter else []
    if surcharge is not None:
        paid += [surcharge.borders[graph.crossed(selected)].sum(), surcharge.constant]
    return selected, float(sum(paid) - rounding - 1e-12 * np.abs(paid).sum())
