"""Where the centre of a reserve with a limited radius may lie."""

from __future__ import annotations

import numpy as np

from ...arrays import Ints, Mask
from ..model import Model


def likely_centre(model: Model, selected: Mask, centres: Ints) -> int:
    """The one of `centres` nearest to the middle of the selection's largest part."""
    graph = model.graph
    if len(centres) == 1 or not selected.any():
        return int(centres[0])
    labels = graph.groups(selected)
    middle = graph.centre(labels == np.bincount(labels[selected]).argmax())[0]
    return int(centres[graph.steps(~model.locked_out, middle)[centres].argmin()])


def too_wide(model: Model, selected: Mask, centres: Ints) -> bool:
    """Whether the radius is likely to bind, so that the centre has to be pinned down."""
    depth = model.graph.steps(selected, likely_centre(model, selected, centres))
    return bool(depth[np.isfinite(depth)].max() > model.rules.longest_radius)


def halves(model: Model, centres: Ints) -> list[Ints]:
    """Shares the centres out between the two ends of their longest extent."""
    if len(centres) < 2:
        return [centres]
    graph, passable = model.graph, ~model.locked_out
    one = centres[graph.steps(passable, centres[0])[centres].argmax()]
    from_one = graph.steps(passable, one)[centres]
    from_other = graph.steps(passable, centres[from_one.argmax()])[centres]
    return np.array_split(centres[np.argsort(from_one - from_other, kind="stable")], 2)
