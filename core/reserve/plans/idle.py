"""Clears a final plan of the units that cost nothing and serve neither a target nor the shape."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Mask
from ...control import Control
from ..problem import ReserveProblem
from .draft import Draft
from .repair import OVERTIME_SECONDS, shrink, worth_dropping


def without_idle_units(problem: ReserveProblem, selected: Mask, control: Control) -> Mask:
    """Some may be left if the run's time is up."""
    idle = (problem.cost == 0) & ~problem.locked_in
    if not (selected & idle).any():
        return selected
    graph, radius, weight = problem.graph, problem.rules.max_radius, problem.boundary_weight
    control, count = control.overtime(OVERTIME_SECONDS), -1
    while count != selected.sum() and not control.expired():
        count = selected.sum()
        draft = Draft(problem, selected, None if radius is None else graph.centre(selected)[0])
        shrink(draft, weight, control, thorough=True)
        selected = draft.selected
        if radius is None:
            continue
        # Dropping a unit may lengthen paths, or move the centre.
        loose = Draft(problem.with_rules(problem.rules.without_radius()), selected, None)
        for unit in np.flatnonzero(selected & idle):
            if control.expired():
                break
            if worth_dropping(loose, unit, weight) and loose.can_drop(unit, math.inf):
                loose.flip(unit)
                if graph.centre(loose.selected, control.check)[1] > radius:
                    loose.flip(unit)
        selected = loose.selected
    return selected
