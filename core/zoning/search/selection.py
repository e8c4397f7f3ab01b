"""The best cells for a centre when only their number is limited: sort the gains, take the top."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints


def best_first(gains: Floats, count: int) -> Ints:
    """The positions of the `count` greatest gains, the greatest first."""
    if count <= 0:
        return np.zeros(0, np.intp)
    if len(gains) <= 2 * count:
        return np.argsort(-gains, kind="stable")[:count]
    top = np.argpartition(-gains, count - 1)[:count]
    return top[np.argsort(-gains[top], kind="stable")]


def best_selection(gains: Floats, least: int, most: int) -> Ints:
    """The best `least` positions, and then as many up to `most` as still gain something."""
    order = best_first(gains, most)
    return order[: max(least, int(np.count_nonzero(gains[order] > 0)))]


def best_sums(gains: Floats, least: int, most: int) -> Floats:
    """The total of `best_selection` for each row; −∞ where there are too few to choose from."""
    size = gains.shape[1]
    if size < least or most == 0:
        return np.full(len(gains), -np.inf if least else 0.0)
    if size > most:
        gains = np.partition(gains, size - most, axis=1)[:, size - most :]
    optional = gains.shape[1] - least
    if optional and least:
        gains = np.partition(gains, optional, axis=1)
    return gains[:, optional:].sum(axis=1) + np.maximum(gains[:, :optional], 0).sum(axis=1)


def margin(gains: Floats, least: int, most: int) -> float:
    """The price on a cell at which `best_selection` would choose itself, with no limit on size."""
    ordered = gains[best_first(gains, most + 1)]
    ordered = ordered[np.isfinite(ordered)]
    wanted = int(np.count_nonzero(ordered > 0))
    if least <= wanted <= most or not len(ordered):
        return 0.0
    edge = most if wanted > most else min(least, len(ordered))
    return float(ordered[max(edge - 1, 0) : edge + 1].mean())


def zone_gain(gains: Floats, centre: int, sizes: tuple[int, int]) -> float:
    """The best total of a zone that holds the position `centre`."""
    others = np.delete(gains, centre)[None, :]
    return float(gains[centre] + best_sums(others, sizes[0] - 1, sizes[1] - 1)[0])


def reduced_costs(
    gains: Floats, centre: int, sizes: tuple[int, int], min_gain: float
) -> tuple[Floats, float]:
    """The least that a zone loses by each position, and what it may lose and keep `min_gain`."""
    others, least, most = np.delete(gains, centre), sizes[0] - 1, sizes[1] - 1
    price = margin(others, least, most)
    best = gains[centre] + np.maximum(others - price, 0).sum() + max(price * least, price * most)
    return np.maximum(price - gains, 0), float(best - min_gain + 1e-12 * abs(best))
