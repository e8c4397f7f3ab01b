"""Bounds on the sum of a site's values: that of the M best cells in a box."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats
from ...control import Control
from .. import tuning


class TopSums:
    """For any price μ, the best M values sum to at most μ·M + Σ max(value − μ, 0)."""

    def __init__(self, values: Floats, size: int, control: Control) -> None:
        self.values, self._size = values, size
        if values.size <= tuning.EXACT_CELLS:
            self.anywhere = best_sum(values, size)
            return
        sample = values.ravel()[:: 1 + values.size // 500_000]
        sample = np.sort(sample[sample > -math.inf] if sample.max() > -math.inf else [0.0])[::-1]
        first = max(1.0, size * len(sample) / values.size / 2)
        ranks = (
            np.geomspace(min(first, len(sample)), len(sample), tuning.MULTIPLIERS).astype(int) - 1
        )
        prices = self._prices = np.unique(sample[ranks]).astype(float)
        across = -(-values.shape[1] // tuning.TILE)
        sums = np.zeros((1 + -(-len(values) // tuning.TILE), 1 + across, len(prices)))
        for place, top in enumerate(range(0, len(values), tuning.TILE), 1):
            control.check()
            strip = values[top : top + tuning.TILE]
            columns, above = np.nonzero(strip > prices[0])[1], strip[strip > prices[0]]
            bins = columns // tuning.TILE * len(prices) + np.searchsorted(prices, above) - 1
            count, total = (
                np.bincount(bins, each, across * len(prices)).reshape(across, -1)[:, ::-1].cumsum(1)
                for each in (None, above)
            )
            sums[place, 1:] = sums[place - 1, 1:] + (
                total[:, ::-1] - prices * count[:, ::-1]
            ).cumsum(0)
        self._sums, self._noise = sums, 1e-14 * sums[-1, -1]
        self.anywhere = self.within(0, len(values), 0, values.shape[1])

    def within(self, top: int, bottom: int, left: int, right: int) -> float:
        """The box includes its last row and column, and may reach beyond the grid."""
        top, left = max(top, 0), max(left, 0)
        window = self.values[top : bottom + 1, left : right + 1]
        if window.size <= tuning.EXACT_CELLS:
            return best_sum(window, self._size)
        upper, lower = top // tuning.TILE, -(-(top + window.shape[0]) // tuning.TILE)
        first, last = left // tuning.TILE, -(-(left + window.shape[1]) // tuning.TILE)
        sums = self._sums
        excess = sums[lower, last] - sums[upper, last] - sums[lower, first] + sums[upper, first]
        return float((excess + self._noise + self._prices * self._size).min())


def best_sum(values: Floats, count: int) -> float:
    """−∞ if there are too few."""
    if values.size < count:
        return -math.inf
    flat = values.flatten()
    flat.partition(len(flat) - count)
    return float(flat[len(flat) - count :].sum(dtype=float))
