"""What one solve optimises, and its relaxation to a weighted sum."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ...arrays import Floats
from ..problem import Plan, Zone
from .area import Area

Number = TypeVar("Number", float, Floats)


class Weights(NamedTuple):
    interest: float
    spread: float

    def gain(self, interest: Number, spread: Number) -> Number:
        return self.interest * interest - self.spread * spread


INTEREST = Weights(1.0, 0.0)
COMPACTNESS = Weights(0.0, 1.0)
NOTHING = Weights(0.0, 0.0)


@dataclass(frozen=True)
class WeightedRelaxation:
    """Every allowed plan has an objective ≤ factor · (its gain by `weights`) + offset."""

    weights: Weights
    factor: float = 1.0
    offset: float = 0.0

    def bound(self, gain: Number) -> Number:
        return self.factor * gain + self.offset

    def gain_for(self, objective: float) -> float:
        return (objective - self.offset) / self.factor


@dataclass(frozen=True)
class Goal:
    """Maximise the gain by `objective`, while the gain by `side` is at least `floor`."""

    objective: Weights
    side: Weights = NOTHING
    floor: float = -math.inf

    @classmethod
    def weighted_sum(cls, weight: float) -> Goal:
        return cls(Weights(weight, 1 - weight))

    @classmethod
    def most_interest(cls, max_spread: float) -> Goal:
        if math.isinf(max_spread):
            return cls(INTEREST)
        return cls(INTEREST, COMPACTNESS, -max_spread * (1 + 1e-12))

    @classmethod
    def least_spread(cls, min_interest: float) -> Goal:
        if math.isinf(min_interest):
            return cls(COMPACTNESS)
        return cls(COMPACTNESS, INTEREST, min_interest - 1e-12 * abs(min_interest))

    @property
    def has_side(self) -> bool:
        return self.side != NOTHING

    @property
    def ignores_spread(self) -> bool:
        """Then any cell can stand as its zone's centre."""
        return self.objective.spread == 0 and self.side.spread == 0

    def allows(self, interest: float, spread: float) -> bool:
        return self.side.gain(interest, spread) >= self.floor

    def merit(self, interest: float, spread: float) -> tuple[float, float]:
        """Orders plans by how near they are to being allowed, and then by objective."""
        shortfall = min(0.0, self.side.gain(interest, spread) - self.floor)
        return shortfall, self.objective.gain(interest, spread)

    def value(self, plan: Plan) -> float:
        """The plan's objective, or −∞ if it breaks the side condition."""
        if not self.allows(plan.interest, plan.spread):
            return -math.inf
        return self.objective.gain(plan.interest, plan.spread)

    def least_term(self, area: Area) -> float:
        """The smallest amount, other than 0, that a cell can add to or take from the objective."""
        terms = (self.objective.interest * area.least_size, self.objective.spread)
        return min((each for each in terms if each > 0), default=1.0)

    def scale(self, area: Area, plan: Plan) -> float:
        """The sum of the sizes of the plan's own terms in the objective; never 0."""
        interest = float(abs(area.problem.values(plan.cells)).sum())
        return self.objective.gain(interest, -plan.spread) or self.least_term(area)

    def relaxed(self, slope: float) -> WeightedRelaxation:
        """The Lagrangian relaxation in which a unit of spread costs `slope` units of interest."""
        if not self.has_side:
            return WeightedRelaxation(self.objective)
        if self.side == COMPACTNESS:
            return WeightedRelaxation(Weights(1.0, slope), 1.0, -slope * self.floor)
        return WeightedRelaxation(Weights(1.0, slope), 1 / slope, -self.floor / slope)

    def wants_steeper(self, interest: float, spread: float) -> bool:
        """Whether a relaxation with this optimum gets tighter at a greater slope."""
        return self.allows(interest, spread) != (self.side == COMPACTNESS)

    def beside(self, zones: Iterable[Zone], missing: int = 1) -> Goal:
        """The goal for each of the `missing` zones of a plan that already has these."""
        brought = sum(self.side.gain(zone.interest, zone.spread) for zone in zones)
        return Goal(self.objective, self.side, (self.floor - brought) / missing)
