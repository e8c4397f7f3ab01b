"""How sure a solution is: its bound, gap and status."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum


class Status(Enum):
    """From the strongest to the weakest."""

    OPTIMAL = "optimal"
    WITHIN_GAP = "within_gap"
    TIME_LIMIT = "time_limit"
    HEURISTIC = "heuristic"


@dataclass(frozen=True)
class Proof:
    objective: float
    bound: float | None
    gap_percent: float | None
    status: Status

    @classmethod
    def of(cls, objective: float, bound: float, scale: float, wanted_percent: float) -> Proof:
        """Judges an objective by a bound that holds for the whole problem (infinite if none)."""
        if not math.isfinite(bound):
            return cls(objective, None, None, Status.TIME_LIMIT)
        distance = abs(bound - objective)
        if distance <= max(1e-6 * abs(objective), 1e-9 * scale):
            return cls(objective, bound, 0.0, Status.OPTIMAL)
        if objective == 0:
            return cls(objective, bound, None, Status.TIME_LIMIT)
        gap = 100 * distance / abs(objective)
        status = Status.WITHIN_GAP if gap <= wanted_percent else Status.TIME_LIMIT
        return cls(objective, bound, gap, status)

    def weakened_by(self, other: Proof) -> Proof:
        """This proof, when it also rests on another."""
        both = (self, other)
        return replace(self, gap_percent=largest_gap(both), status=weakest_status(both))


def weakest_status(proofs: Iterable[Proof]) -> Status:
    return max((proof.status for proof in proofs), key=list(Status).index)


def largest_gap(proofs: Iterable[Proof]) -> float | None:
    """Unset if any gap is: the largest is then unknown."""
    gaps = [proof.gap_percent for proof in proofs]
    return None if None in gaps else max(gap for gap in gaps if gap is not None)
