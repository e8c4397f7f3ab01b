"""The rectangles of shortest outline that hold the targets: starts for a short perimeter."""

from __future__ import annotations

import numpy as np

from ...arrays import Mask
from ...control import Control
from .. import tuning
from ..model import Model


def boxes(model: Model, control: Control) -> list[Mask]:
    layout = model.graph.layout
    if layout is None:
        return []
    step = -(-max(layout.shape) // tuning.BOX_ROWS)
    shape = [-(-size // step) for size in layout.shape]
    rows, columns = np.indices(layout.shape) // step
    is_open = ~model.locked_out[layout]
    block = (rows * shape[1] + columns)[is_open]
    spans = [np.triu_indices(size + 1, 1) for size in shape]
    fits = np.ones((len(spans[0][0]), len(spans[1][0])), bool)
    for feature in range(-1, len(model.constraints)):
        control.check()
        locks = feature < 0
        amounts = (
            model.locked_in * 1.0
            if locks
            else model.constraints.positive[feature].toarray().ravel()
        )
        sums = np.bincount(block, amounts[layout[is_open]], shape[0] * shape[1]).reshape(shape)
        sums = np.pad(sums.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        bands = sums[spans[0][1]] - sums[spans[0][0]]
        held = bands[:, spans[1][1]] - bands[:, spans[1][0]]
        fits &= held >= (amounts.sum() if locks else model.constraints.lower[feature])
    down, across = np.nonzero(fits)
    sides = np.diff(spans[0], axis=0)[0, down] + np.diff(spans[1], axis=0)[0, across]
    found = []
    for each in np.argsort(sides, kind="stable")[: 50 * tuning.KEPT_BOXES].tolist():
        (top, bottom), (left, right) = (
            np.array(span)[:, at[each]] * step for span, at in zip(spans, (down, across))
        )
        selected = np.zeros(model.graph.nodes, bool)
        selected[layout[top:bottom, left:right]] = True
        found.append(selected & ~model.locked_out)
        if control.expired() or len(found) * model.graph.nodes > 2e7:
            break
    return sorted(found, key=model.graph.perimeter)[: tuning.KEPT_BOXES]
