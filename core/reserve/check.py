"""Checks a solution against the problem, sharing no code with the search."""

from __future__ import annotations

from ..control import Control
from ..errors import Message, require
from .measures import Measures, count_holes, measured
from .problem import ReserveProblem, Solution


def checked(problem: ReserveProblem, solution: Solution, control: Control) -> Measures:
    """Raises unless every rule and figure holds."""
    selected, proof, rules = solution.selected, solution.proof, problem.rules
    found = measured(problem, selected, control)
    require(selected[problem.locked_in].all(), Message("it lacks a unit that is locked in"))
    require(not selected[problem.locked_out].any(), Message("it has a unit that is locked out"))
    require(found.met.all(), Message("it misses a target"))
    require(found.parts == 1 or not rules.one_part, Message("it is not in one piece"))
    if rules.no_holes:
        require(not count_holes(problem.graph, selected, problem.exits), Message("it has a hole"))
    require((found.radius or 0) <= problem.rules.longest_radius, Message("its radius is too long"))
    require(
        found.perimeter <= problem.rules.longest_perimeter, Message("its perimeter is too long")
    )
    agrees = abs(found.objective - proof.objective) <= 1e-9 * found.objective
    require(agrees, Message("its objective is misreported"))
    beaten = proof.bound is not None and proof.bound > found.objective * (1 + 1e-6)
    require(not beaten, Message("it is better than its own bound"))
    return found
