"""The part of a report that compares alternatives."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..control import Control
from ..errors import Translate
from ..portfolio.comparison import Comparison
from . import colours
from .maps import Map, Mapper, Shapes, Window
from .plots import numbered_plot

MAX_MAPS = 24
MAX_PAIRS = 12  # solutions in the table of differences


def portfolio_section(
    comparison: Comparison | None, mapper: Mapper | None, translate: Translate, control: Control
) -> dict[str, Any] | None:
    """For `portfolio.html`."""
    if comparison is None or len(comparison.selections) < 2 or not comparison.same_objective:
        return None
    plot = numbered_plot(
        [(loss or 0, d) for loss, d in zip(comparison.losses, comparison.differences[0].tolist())],
        [not each.status.falls_short for each in comparison.proofs],
        translate("Loss (%)"),
        translate("Difference from the best"),
    )
    maps, frequency = ([], None) if mapper is None else _maps(comparison, mapper, control)
    return {
        "comparison": comparison,
        "maps": maps,
        "frequency": frequency,
        "plot": plot,
        "pairs": len(comparison.selections) <= MAX_PAIRS,
    }


def _maps(comparison: Comparison, mapper: Mapper, control: Control) -> tuple[list[Map], Map]:
    """Of each alternative, and of the frequency."""
    best = mapper.shapes(comparison.selections[0], colours.BEST)
    side = round(3 * math.sqrt(sum(len(cells) for cells, _ in best)))
    whole = mapper.whole_window()

    def window(shapes: Shapes) -> Window:
        control.check()
        near = mapper.window_about(shapes, side) if shapes else whole
        return near if len(near[0]) * len(near[1]) < len(whole[0]) * len(whole[1]) / 2 else whole

    others = (mapper.shapes(each, colours.RESERVE) for each in comparison.selections[1:MAX_MAPS])
    maps = [mapper.map(window(own + best), own + best, own) for own in others]
    frequency = comparison.frequency(mapper.units)
    shades = mapper.of(frequency, colours.FREQUENCY, (0, 100))
    return maps, shades.map(window(mapper.shapes(np.flatnonzero(frequency), "")), best)
