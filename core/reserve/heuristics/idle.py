"""Clears a final plan of the units that cost nothing and serve neither a row nor the shape."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Mask
from ...control import Control
from .. import tuning
from ..model import Model
from .draft import Draft
from .repair import shrink, worth_dropping


def without_idle_units(model: Model, selected: Mask, control: Control) -> Mask:
    """Some may be left if the run's time is up."""
    idle = (model.cost == 0) & ~model.locked_in
    if not (selected & idle).any():
        return selected
    graph, radius, weight = model.graph, model.rules.max_radius, model.boundary_weight
    control, count = control.overtime(tuning.OVERTIME_SECONDS), -1
    while count != selected.sum() and not control.expired():
        count = selected.sum()
        draft = Draft(model, selected, None if radius is None else graph.centre(selected)[0])
        shrink(draft, weight, control, thorough=True)
        selected = draft.selected
        if radius is None:
            continue
        # Dropping a unit may lengthen paths, or move the centre.
        loose = Draft(model.with_rules(model.rules.without_radius()), selected, None)
        for unit in np.flatnonzero(selected & idle):
            if control.expired():
                break
            if worth_dropping(loose, unit, weight) and loose.can_drop(unit, math.inf):
                loose.flip(unit)
                if graph.centre(loose.selected, control.check)[1] > radius:
                    loose.flip(unit)
        selected = loose.selected
    return selected
