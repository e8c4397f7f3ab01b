from dataclasses import replace

import numpy as np
import pytest

from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.proof import Proof
from zonewright.core.zoning.check import checked
from zonewright.core.zoning.problem import Plan, Solution, ZoningProblem

VALUES = np.arange(20.0).reshape(4, 5)
PROBLEM = ZoningProblem(VALUES, VALUES != 19, zones=2, min_cells=2, max_cells=3)
FIRST, SECOND = PROBLEM.zone([0, 1, 2]), PROBLEM.zone([10, 15])


def solution(*zones, **proof):
    plan = Plan.of(zones)
    return Solution(plan, replace(Proof.of(plan.interest, plan.interest, 1, 0), **proof))


def test_a_sound_solution_is_measured():
    assert [
        each.shape.perimeter for each in checked(PROBLEM, solution(FIRST, SECOND), Control())
    ] == [6, 8]


@pytest.mark.parametrize(
    "faulty, fault",
    [
        (solution(FIRST), "number of zones"),
        (solution(FIRST, PROBLEM.zone([2, 3])), "used twice"),
        (solution(FIRST, PROBLEM.zone([10])), "size"),
        (solution(FIRST, PROBLEM.zone([10, 11, 12, 13])), "size"),
        (solution(FIRST, PROBLEM.zone([18, 19])), "not feasible"),
        (solution(FIRST, PROBLEM.zone([9, 10])), "several pieces"),
        (solution(FIRST, replace(SECOND, interest=26.0)), "interest"),
        (solution(replace(FIRST, centre=0, spread=3.0), SECOND), "best centre"),
        (solution(replace(FIRST, centre=7), SECOND), "best centre"),
        (replace(solution(FIRST, SECOND), plan=Plan((FIRST, SECOND), 28, 1)), "totals"),
        (solution(FIRST, SECOND, objective=29), "objective"),
        (solution(FIRST, SECOND, bound=27), "own bound"),
    ],
)
def test_each_fault_is_caught(faulty, fault):
    with pytest.raises(ZonewrightError, match=fault):
        checked(PROBLEM, faulty, Control())


@pytest.mark.parametrize("seed", range(4))
def test_a_large_ragged_zone_has_its_best_centre(seed):
    random = np.random.default_rng(seed)
    cells = np.hypot(*np.mgrid[-30:30, -30:30]) * random.uniform(0.8, 1.2, (60, 60)) // 9 % 2 == 1
    aspect = np.linspace(0.4, 0.4 + seed / 3, 60)[:, None]
    problem = ZoningProblem(cells * 1.0, cells, 1, 1, 3600, False, aspect)
    (measured,) = checked(problem, solution(problem.zone(np.flatnonzero(cells))), Control())
    assert measured.shape.cells == cells.sum() > 1000
