"""A bound for every centre from shifted copies of the raster. On noise, boxes bound nothing.

With a multiplier p on size: gain(k) ≤ max(p·l, p·u) + (g_kk − p) + Σ_{i ≠ k} max(g_ki − p, 0).
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats
from ...control import Control
from .area import Area
from .goal import Weights


def shift_bounds(
    area: Area, weights: Weights, price: float, max_work: float, control: Control
) -> Floats | None:
    """At a price on size, a zone gains at most what the cells round its centre have above it.

    Gives None if that takes more than `max_work` additions, or time runs out.
    """
    surplus = weights.interest * area.values - price
    if not weights.spread:
        return None
    radius, (height, width) = max(surplus.max(), 0) / weights.spread, area.index.shape
    tall, wide = area.narrowest
    if math.pi * radius**2 / (tall * wide) * area.index.size > max_work:
        return None
    down, across = min(int(radius / tall), height - 1), min(int(radius / wide), width - 1)
    offsets: dict[float, list[tuple[int, int]]] = {}
    for row, column in np.ndindex(2 * down + 1, 2 * across + 1):
        distance = math.hypot((row - down) * tall, (column - across) * wide)
        if 0 < distance < radius:
            offsets.setdefault(distance, []).append((row, column))
    raster = np.full((height + 2 * down, width + 2 * across), -math.inf)
    raster[area.rows + down, area.columns + across] = surplus
    totals, above = np.zeros((height, width)), np.empty_like(raster)
    for distance, alike in offsets.items():
        if control.expired():
            return None
        np.maximum(np.subtract(raster, weights.spread * distance, out=above), 0, out=above)
        for row, column in alike:
            totals += above[row : row + height, column : column + width]
    by_size = max(price * area.min_cells, price * area.max_cells)
    return totals[area.rows, area.columns] + surplus + by_size
