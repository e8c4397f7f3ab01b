"""Boxes and diamonds as starts on a raster, which growing a plan cell by cell does not find.

Under a tight limit on the perimeter or radius, only the largest shape that it allows may hold the
demands, and only in a few places.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import fft

from ...arrays import Floats, Ints, Mask
from ...control import Control
from .. import tuning
from ..model import Model
from ..state import Search

# Heights of the boxes, as shares of the height plus the width. A third has 89% of a square's area.
HEIGHTS = (0.5, 0.45, 0.55, 0.4, 0.6, 0.33, 0.67)

Sums = Callable[[Floats], Floats]  # of a raster's values, for each place of a shape


def try_largest_shapes(search: Search) -> None:
    control = search.control
    for nodes in (each.nodes for each in search.components):
        turn = control.share(tuning.LARGEST_SHAPE_SHARE)
        for selected, centre in _largest_shapes(search.model, nodes, turn):
            search.repair(selected, ~nodes, centre, control.share(tuning.SHAPE_REPAIR_SHARE))


def _largest_shapes(
    model: Model, area: Mask, control: Control
) -> Iterator[tuple[Mask, int | None]]:
    """At most one selection, with its centre where the radius is limited."""
    layout, rules = model.graph.layout, model.rules
    if layout is None:
        return
    if rules.max_radius is not None:
        radius = min(rules.max_radius, sum(layout.shape))
        sums = _diamond_sums(layout, radius)
        merit = np.where(area[layout], _merits(model, area, layout, sums, control), -math.inf)
        centre = int(layout.flat[merit.argmax()])
        yield np.isfinite(model.graph.steps(area, centre, radius)), centre
    elif rules.max_perimeter is not None:
        yield from ((box, None) for box in _best_box(model, area, layout, control))


def _best_box(model: Model, area: Mask, layout: Ints, control: Control) -> list[Mask]:
    half, (rows, columns) = int(model.rules.longest_perimeter // 2), np.array(layout.shape) - 2
    best, found = -math.inf, list[Mask]()
    for share in HEIGHTS:
        height = min(max(round(share * half), half - columns), rows)
        width = min(half - height, columns)
        if min(height, width) < 1 or best >= 1 or (found and control.expired()):
            break
        merit = _merits(model, area, layout, _box_sums(height, width), control)
        if merit.max() > best:
            top, left = divmod(int(merit.argmax()), merit.shape[1])
            box = np.zeros_like(area)
            box[layout[top : top + height, left : left + width]] = True
            best, found = float(merit.max()), [box & area]
    return found


def _merits(model: Model, area: Mask, layout: Ints, sums: Sums, control: Control) -> Floats:
    """Below 1, the least share of a target or of the locks that is held. Above, more is cheaper."""
    locks = model.locked_in.sum()
    least = sums(model.locked_in[layout] / locks) if locks else np.array(1.0)
    constraints = model.constraints
    for row in np.flatnonzero(constraints.demands):
        if control.expired():
            break
        shares = constraints.positive[row].toarray().ravel() * area / constraints.lower[row]
        least = np.minimum(least, sums(np.minimum(shares, 1)[layout]))
    # A closed cell lengthens the perimeter and the paths, so it counts as a very dear one.
    above_least = model.cost - model.cost[area].min(initial=0)
    cost = sums(np.where(area, above_least / (above_least[area].mean() or 1.0), 100.0)[layout])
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
