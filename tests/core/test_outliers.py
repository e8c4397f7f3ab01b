"""A value that the best plan does not use must not widen any tolerance."""

import numpy as np
import pytest
from every_reserve import Tiny

from zonewright.core.control import Control
from zonewright.core.proof import Status
from zonewright.core.reserve.problem import Rules
from zonewright.core.reserve.solve import best_reserve
from zonewright.core.solvers.program import Program, Rows
from zonewright.core.zoning.problem import ZoningProblem
from zonewright.core.zoning.solve import weighted_sums


@pytest.mark.parametrize("zones", [1, 2])
@pytest.mark.parametrize("depth", [1e11, 1e30])
def test_a_pit_changes_no_zone(solver, zones, depth):
    interest = np.random.default_rng(0).random((14, 14))
    interest[0, 0] = -depth

    def proof(feasible):
        problem = ZoningProblem(interest, feasible, zones, 3, 12)
        return weighted_sums(problem, [0.9], solver, 0, Control())[0].proof

    with_pit, without = proof(interest < 2), proof(interest >= 0)
    assert with_pit.status is Status.OPTIMAL
    assert with_pit.objective == pytest.approx(without.objective, rel=1e-7)


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_a_prohibitive_cost_changes_no_reserve(any_solver, seed):
    tiny = Tiny.random(seed, Rules(True))
    tiny.cost[0, 0], tiny.targets = 1e14, tiny.targets / 2
    proof = best_reserve(tiny.problem(), any_solver, 0, Control()).proof
    assert tiny.best() < 1e3
    assert (proof.status, proof.objective) == (Status.OPTIMAL, pytest.approx(tiny.best()))


def test_a_dominant_weight_does_not_hide_the_others_from_a_solver(any_solver):
    weights, ones = np.array([1e13, 1.0003, 1.0001, 1.0002]), np.ones(4)
    program = Program(weights, Rows.of(ones[None], lower=2), 0 * ones, ones, ones > 0)
    result = any_solver.solve(program, Control())
    assert result.values.tolist() == [0, 0, 1, 1]
    assert result.bound == pytest.approx(2.0003, rel=1e-6)
