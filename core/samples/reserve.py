"""Generated reserve problems, after Appendix C of Brunel, Omer and Lanco Bertrand (2023)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Mask
from ..errors import ZonewrightError

CHEAPEST, DEAREST = 1.0, 10.0
ISLAND_CELLS = 100  # A larger locked-out area is split into islands, up to MOST_ISLANDS.
MOST_ISLANDS = 12


@dataclass(frozen=True)
class ReserveRecipe:
    """Each layer has a random stream of its own, so it can be made when it is written."""

    rows: int = 20
    columns: int = 25
    epicentres: int = 2
    peak: float = 5.0  # μ
    dispersion: float = 0.75  # α
    noise: float = 0.2  # σ
    locked_out_share: float = 0.02
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.epicentres and not self._locked_count:
            raise ZonewrightError(
                "Without epicentres, amounts fall off from the locked-out cells, and there are "
                "none. Ask for epicentres, or lock out more."
            )

    @property
    def _locked_count(self) -> int:
        return int(self.locked_out_share * self.rows * self.columns)

    def cost(self) -> Floats:
        return self._random(0).uniform(CHEAPEST, DEAREST, (self.rows, self.columns))

    def locked_out(self) -> Mask:
        """Round islands."""
        locked, count = np.zeros((self.rows, self.columns), bool), self._locked_count
        if count:
            rng = self._random(1)
            islands = min(MOST_ISLANDS, math.ceil(count / ISLAND_CELLS))
            distance = _distance_to(self._scattered(islands, ~locked, rng))
            distance += rng.uniform(0, 0.01, distance.shape)
            locked.flat[np.argpartition(distance, count - 1, axis=None)[:count]] = True
        return locked

    def feature(self, number: int, locked_out: Mask) -> Floats:
        """a ~ N(m, (σ·m)²) with m = μ·(1 − (d / d_max)^α), and never below 0."""
        rng = self._random(2 + number)
        sources = locked_out
        if self.epicentres:
            sources = self._scattered(self.epicentres, ~locked_out, rng)
        distance = _distance_to(sources)
        mean = self.peak * (1 - (distance / (distance.max() or 1.0)) ** self.dispersion)
        return np.maximum(rng.normal(mean, self.noise * mean), 0) * ~locked_out

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    def _scattered(self, count: int, allowed: Mask, rng: np.random.Generator) -> Mask:
        cells, marked = np.flatnonzero(allowed), np.zeros_like(allowed)
        marked.flat[rng.choice(cells, min(count, len(cells)), replace=False)] = True
        return marked


def _distance_to(sources: Mask) -> Floats:
    return np.asarray(ndimage.distance_transform_edt(~sources))
