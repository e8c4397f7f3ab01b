"""Suggests values of λ when several gave the same zones."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..control import Control
from ..errors import Message
from ..solvers.solver import Solver
from .problem import Solution, ZoningProblem
from .solve import Zoner

# What a cell width of spread might cost, as octaves of the largest interest; coarse ones first.
OCTAVES = (-2, -4, 0, -6, 2, -3, -1, -5, -8, 4, -2.5, -3.5, -10)


def advice_on_repeats(
    problem: ZoningProblem,
    solutions: Sequence[Solution],
    solver: Solver,
    gap_percent: float,
    control: Control,
) -> Message | None:
    """Each value that is suggested has been solved, and gave another plan than the rest."""
    groups: dict[tuple[str, str], dict[float | None, None]] = {}
    for each in solutions:
        groups.setdefault(_measures(each), {})[each.weight] = None
    repeats = [
        ", ".join(f"{it:.12g}" for it in group) for group in groups.values() if len(group) > 1
    ]
    if not repeats:
        return None
    wanted = sum(len(group) for group in groups.values())
    different = {measures: next(iter(group)) or 0.0 for measures, group in groups.items()}
    zoner = Zoner(problem, solver, gap_percent)
    largest = float(np.abs(problem.interest[problem.feasible]).max()) or 1.0
    for octave in OCTAVES:
        if len(different) == wanted or control.expired():
            break
        weight = _rounded(1 / (1 + largest * 2**octave))
        found = zoner.weighted_sum(weight, control)
        if not found.proof.status.falls_short:
            different.setdefault(_measures(found), weight)
    same = Message(
        "Several values of λ give the same zone ({repeats}), because their effect depends on the "
        "interest's units.",
        repeats=repeats,
    )
    if len(different) == len(groups):
        return Message(
            "{same} A short search suggests no value that gives another. Try the Pareto front, "
            "which shows every trade-off that there is.",
            same=same,
        )
    return Message(
        "{same} For different zones, try λ = {weights}, or the Pareto front.",
        same=same,
        weights=", ".join(f"{weight:.15g}" for weight in sorted(different.values())),
    )


def _measures(solution: Solution) -> tuple[str, str]:
    return f"{solution.plan.interest:.9g}", f"{solution.plan.spread:.9g}"


def _rounded(weight: float) -> float:
    """To two digits of its distance from the nearer of 0 and 1."""
    nearer = min(weight, 1 - weight)
    return round(weight, 1 - math.floor(math.log10(nearer))) if nearer > 0 else weight
