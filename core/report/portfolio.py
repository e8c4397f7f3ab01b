"""The part of a report that compares alternatives."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..control import Control
from ..errors import Translate
from ..portfolio.comparison import Comparison
from ..proof import Status
from . import colours
from .maps import Map, Mapper, Shapes
from .plots import numbered_plot

MAX_MAPS = 24
MAX_PAIRS = 12  # solutions in the table of differences


def portfolio_section(
    comparison: Comparison | None, mapper: Mapper, translate: Translate, control: Control
) -> dict[str, Any] | None:
    """For `portfolio.html`. The selections are cells of the mapper's grid."""
    if comparison is None or len(comparison.selections) < 2 or not comparison.same_objective:
        return None
    best = [(cells, colours.BEST) for cells in comparison.selections[:1] if len(cells)]
    frequency = comparison.frequency(mapper.values.size)
    every = [(np.flatnonzero(frequency), "")]
    side = round(3 * math.sqrt(len(comparison.selections[0])))

    def view(using: Mapper, outlines: Shapes, fills: Shapes, about: Shapes) -> Map:
        control.check()
        whole, near = using.whole_window(), using.window_about(about, side)
        is_smaller = len(near[0]) * len(near[1]) < len(whole[0]) * len(whole[1]) / 2
        return using.map(near if is_smaller else whole, outlines, fills)

    maps = []
    for cells in comparison.selections[1:MAX_MAPS]:
        own = [(cells, colours.RESERVE)] if len(cells) else []
        maps.append(view(mapper, own + best, own, best + own))
    plot = numbered_plot(
        [(loss or 0, d) for loss, d in zip(comparison.losses, comparison.differences[0].tolist())],
        [each.status is not Status.TIME_LIMIT for each in comparison.proofs],
        translate("Loss (%)"),
        translate("Difference from the best (cells)"),
    )
    shades = mapper.of(frequency.reshape(mapper.values.shape), colours.FREQUENCY, (0, 100))
    return {
        "comparison": comparison,
        "maps": maps,
        "frequency": view(shades, best, [], every),
        "plot": plot,
        "pairs": len(comparison.selections) <= MAX_PAIRS,
    }
