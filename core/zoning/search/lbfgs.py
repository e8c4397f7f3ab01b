"""Minimises a convex function of non-negative variables by projected L-BFGS.

SciPy's L-BFGS-B would do, but at a kink its Fortran versions write to standard output, which
corrupts the JSON of `qgis_process`.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np

from ...arrays import Floats

MEMORY = 12


def minimise_nonnegative(
    function: Callable[[Floats], tuple[float, Floats]],
    point: Floats,
    step: float,
    evaluations: int,
    done: Callable[[], bool],
) -> Floats:
    """`function` gives a value and a gradient; `step` scales the first move."""
    value, gradient = function(point)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=MEMORY)
    share = 1.0
    for _ in range(evaluations):
        free = (point > 0) | (gradient < 0)
        if done() or np.abs(gradient * free).max() < 1e-6:
            break
        direction = _newton_step(gradient * free, history, step) * free
        trial = np.maximum(point - share * direction, 0)
        trial_value, trial_gradient = function(trial)
        moved, turned = trial - point, (trial_gradient - gradient) * free
        if moved @ turned > 1e-9 * np.linalg.norm(moved) * np.linalg.norm(turned):
            history.append((moved, turned))  # A failed step also shows the curvature.
        if trial_value < value:
            point, value, gradient = trial, trial_value, trial_gradient
            share = min(2 * share, 1.0) if history else 2 * share
        else:
            share /= 2
    return point


def _newton_step(gradient: Floats, history: deque[tuple[Floats, Floats]], step: float) -> Floats:
    """The two-loop recursion."""
    result, factors = gradient.copy(), []
    for moved, turned in reversed(history):
        factors.append(moved @ result / (moved @ turned))
        result -= factors[-1] * turned
    if history:
        moved, turned = history[-1]
        step = float(moved @ turned / (turned @ turned))
    result *= step
    for (moved, turned), factor in zip(history, reversed(factors)):
        result += (factor - turned @ result / (moved @ turned)) * moved
    return result
