"""Which units the locks claim, by how much of each they cover."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask

ROUNDING = 1e-4  # of a unit. Half of one is half, though its corners were rounded in a file.


@dataclass(frozen=True)
class Cover:
    """By the layers of one kind of lock."""

    shares: Sequence[Floats]  # for each layer, of each unit
    met: Mask  # by a point or a line, which always locks
    # For some units, [layer, unit, point]: whether the layer holds each of some points in the unit.
    sample: Callable[[Ints], Mask]

    @property
    def least(self) -> Floats:
        return np.max([np.zeros(len(self.met)), *self.shares], axis=0)

    @property
    def total(self) -> Floats:
        """It counts twice what two layers both cover."""
        return np.sum([np.zeros(len(self.met)), *self.shares], axis=0)

    def together(self, exactly: Mask) -> Floats:
        """The share that any layer covers, for these units; for the others, a lower limit."""
        shares, total = self.least, self.total
        units = np.flatnonzero(exactly & (np.minimum(total, 1) > shares + ROUNDING))
        if len(units):
            held = self.sample(units)
            once = held.any(axis=0).sum(axis=1) / np.maximum(held.sum(axis=(0, 2)), 1)
            shares[units] = np.clip(once * total[units], shares[units], 1)
        return shares


def locked_by_cover(inside: Cover, outside: Cover, least_percent: float) -> list[Mask]:
    """The units that are locked in, and those locked out.

    One that both kinds claim goes to the one that covers more, and on a tie it is locked out. If
    both cover all of it, the locks contradict each other, and it stays in both.
    """
    least = max(least_percent / 100 - ROUNDING, ROUNDING)
    contested = (inside.total >= least) & (outside.total >= least)
    one, other = (
        each.together(contested | ((each.least < least) & (each.total >= least)))
        for each in (inside, outside)
    )
    wins = (one > other + ROUNDING) | (other < least)
    both = np.minimum(one, other) >= 1 - ROUNDING
    locked_in, locked_out = (one >= least) & (wins | both), (other >= least) & ~wins
    return [locked_in | inside.met, locked_out | outside.met]
