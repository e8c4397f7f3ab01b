"""Starts for a large raster whose perimeter or radius is limited.

Under a tight limit, only the largest box or diamond that it allows may hold the targets, and only
in a few places. Growing a plan cell by cell does not find those.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import fft

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ..problem import ReserveProblem

# Heights of the boxes, as shares of the height plus the width. A third has 89% of a square's area.
HEIGHTS = (0.5, 0.45, 0.55, 0.4, 0.6, 0.33, 0.67)

Sums = Callable[[Floats], Floats]  # of a raster's values, for each place of a shape


def largest_shapes(
    problem: ReserveProblem, area: Mask, control: Control
) -> Iterator[tuple[Mask, int | None]]:
    """At most one selection, with its centre where the radius is limited."""
    layout, rules = problem.graph.layout, problem.rules
    if layout is None:
        return
    if rules.max_radius is not None:
        radius = min(rules.max_radius, sum(layout.shape))
        sums = _diamond_sums(layout, radius)
        merit = np.where(area[layout], _merits(problem, area, layout, sums, control), -math.inf)
        centre = int(layout.flat[merit.argmax()])
        yield np.isfinite(problem.graph.steps(area, centre, radius)), centre
    elif rules.max_perimeter is not None:
        yield from ((box, None) for box in _best_box(problem, area, layout, control))


def _best_box(problem: ReserveProblem, area: Mask, layout: Ints, control: Control) -> list[Mask]:
    half, (rows, columns) = int(problem.longest_perimeter // 2), np.array(layout.shape) - 2
    best, found = -math.inf, list[Mask]()
    for share in HEIGHTS:
        height = min(max(round(share * half), half - columns), rows)
        width = min(half - height, columns)
        if min(height, width) < 1 or best >= 1 or (found and control.expired()):
            break
        merit = _merits(problem, area, layout, _box_sums(height, width), control)
        if merit.max() > best:
            top, left = divmod(int(merit.argmax()), merit.shape[1])
            box = np.zeros_like(area)
            box[layout[top : top + height, left : left + width]] = True
            best, found = float(merit.max()), [box & area]
    return found


def _merits(
    problem: ReserveProblem, area: Mask, layout: Ints, sums: Sums, control: Control
) -> Floats:
    """Below 1, the least share of a target or of the locks that is held. Above, more is cheaper."""
    locks = problem.locked_in.sum()
    least = sums(problem.locked_in[layout] / locks) if locks else np.array(1.0)
    for feature in np.flatnonzero(problem.needed > 0):
        if control.expired():
            break
        amounts = problem.amounts[feature].toarray().ravel() * area
        least = np.minimum(least, sums(np.minimum(amounts / problem.needed[feature], 1)[layout]))
    # A closed cell lengthens the perimeter and the paths, so it counts as a very dear one.
    cost = sums(np.where(area, problem.cost / (problem.cost[area].mean() or 1.0), 100.0)[layout])
    return np.where(least >= 1 - 1e-12, 1 + 1 / (1 + np.abs(cost)), least)


def _box_sums(height: int, width: int) -> Sums:
    def sums(values: Floats) -> Floats:
        table = np.pad(values.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        bands = table[height:] - table[:-height]
        return bands[:, width:] - bands[:, :-width]

    return sums


def _diamond_sums(layout: Ints, radius: int) -> Sums:
    """By convolution, on a raster that is padded so that nothing wraps round."""
    shape = [fft.next_fast_len(size + min(size, radius + 1)) for size in layout.shape]
    down, across = (np.minimum(np.arange(size), size - np.arange(size)) for size in shape)
    kernel = fft.rfft2(down[:, None] + across <= radius)

    def sums(values: Floats) -> Floats:
        whole = fft.irfft2(fft.rfft2(values, shape) * kernel, shape)
        return np.asarray(whole[: len(values), : values.shape[1]])

    return sums
