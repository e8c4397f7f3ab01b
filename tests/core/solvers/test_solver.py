import itertools
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from zonewright.core.control import Control
from zonewright.core.errors import Cancelled, ZonewrightError
from zonewright.core.solvers.program import Outcome, Program, Rows
from zonewright.core.solvers.solver import Choice, Solver


def binary(objective, rows, **extra):
    size = len(objective)
    return Program(objective, rows, np.zeros(size), np.ones(size), np.ones(size, bool), **extra)


def knapsack(seed, scale=1.0, size=10):
    random = np.random.default_rng(seed)
    weights = random.uniform(1, 10, (3, size))
    rows = Rows.of(weights * scale, upper=2.2 * size * scale)
    return binary(random.uniform(-2, 10, size) * scale, rows, maximise=True)


def every_point(program):
    points = np.array(list(itertools.product((0.0, 1.0), repeat=len(program.objective))))
    return points[(points @ program.rows.matrix.T <= program.rows.upper).all(axis=1)]


def market_split():
    """Easy to satisfy, and out of every solver's reach to prove."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50)).astype(float)
    half = np.floor(weights.sum(axis=1) / 2)
    rows = replace(Rows.of(np.hstack([weights, np.eye(6), -np.eye(6)])), lower=half, upper=half)
    slack = np.arange(62) >= 50
    return Program(slack * 1.0, rows, np.zeros(62), np.where(slack, 5e3, 1.0), ~slack)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize("seed", range(3))
def test_optimum_equals_brute_force_at_any_scale(any_solver, seed, scale):
    program = knapsack(seed, scale)
    best = (every_point(program) @ program.objective).max()
    result = any_solver.solve(program, Control())
    assert result.status is Outcome.SOLVED
    assert result.objective == pytest.approx(best, rel=1e-9, abs=0)
    assert result.bound == pytest.approx(best, rel=1e-6, abs=0)


def test_minimises_a_relaxation(any_solver):
    program = binary(np.array([1.0, 3.0]), Rows.of([[2.0, 2.0]], lower=3)).relaxed()
    result = any_solver.solve(program, Control())
    assert result.values == pytest.approx([1, 0.5])
    assert result.bound == pytest.approx(2.5)


def test_infeasible(any_solver):
    result = any_solver.solve(binary(np.ones(2), Rows.of([[2.0, 2.0]], 1, 1)), Control())
    assert (result.status, result.values, result.bound) == (Outcome.INFEASIBLE, None, np.inf)


def test_cutoff(any_solver):
    program = knapsack(4)
    best = (every_point(program) @ program.objective).max()
    assert any_solver.solve(program, Control(), cutoff=best - 1).objective == pytest.approx(best)
    beyond = any_solver.solve(program, Control(), cutoff=best + 1)
    assert (beyond.status, beyond.values) == (Outcome.INFEASIBLE, None)
    assert beyond.bound == pytest.approx(best + 1)


@pytest.mark.parametrize("seed", range(3))
def test_lazy_rows_hold(any_solver, seed):
    def no_two_in_a_row(values):
        pairs = (np.eye(10) + np.eye(10, k=1))[:-1]
        broken = pairs @ values > 1 + 1e-6
        return Rows.of(pairs[broken], upper=1) if broken.any() else None

    program = replace(knapsack(seed), lazy=no_two_in_a_row)
    best = max(x @ program.objective for x in every_point(program) if not no_two_in_a_row(x))
    result = any_solver.solve(program, Control())
    assert no_two_in_a_row(result.values) is None
    assert (result.objective, result.bound) == pytest.approx((best, best))


def test_an_error_in_a_separator_reaches_the_caller(any_solver):
    with pytest.raises(ZeroDivisionError):
        any_solver.solve(replace(knapsack(0), lazy=lambda _: 1 / 0), Control())


def test_a_gap_ends_a_solve_that_could_not_be_proven_and_leaves_a_true_bound(any_solver):
    hard = market_split()
    # A fixed variable worth 1,000 puts any fair solution within 10% of the bound.
    rows = replace(hard.rows, matrix=Rows.of(np.c_[hard.rows.matrix.toarray(), [0] * 6]).matrix)
    grown = [np.append(part, 1) for part in (hard.lower, hard.upper)]
    program = Program(np.append(hard.objective, 1e3), rows, *grown, np.append(hard.integer, False))
    result = any_solver.solve(program, Control().within(60), gap_percent=10)
    assert result.status is Outcome.SOLVED
    assert 0.9 * result.objective <= result.bound <= 1000 + 1e-6 < result.objective


def test_a_time_limit_gives_a_solution_and_never_a_proof(any_solver):
    seen = []
    result = any_solver.solve(market_split(), Control(progress=seen.append).within(1.0))
    assert result.status is Outcome.STOPPED
    assert -0.01 <= result.bound <= 1e-6 < result.objective
    assert seen and 0 <= seen[0] < seen[-1] <= 1


def test_no_time_at_all(any_solver):
    result = any_solver.solve(knapsack(0), Control().within(0))
    assert (result.status, result.values, result.bound) == (Outcome.STOPPED, None, np.inf)


def test_cancel_ends_a_solve_and_the_solver_still_works(any_solver):
    cancel_at = time.monotonic() + 0.4
    control = Control(cancelled=lambda: time.monotonic() > cancel_at).within(60)
    with pytest.raises(Cancelled):
        any_solver.solve(market_split(), control)
    assert control.seconds_left > 0
    assert any_solver.solve(knapsack(0), Control()).status is Outcome.SOLVED


def test_nothing_is_printed(any_solver, capfd):
    any_solver.solve(knapsack(1), Control())
    assert capfd.readouterr() == ("", "")


def test_a_missing_solver_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(ZonewrightError, match=r"SCIP.*needs: pyscipopt.*checksetup"):
        Solver(Choice.SCIP)


@pytest.mark.parametrize("choice", [Choice.CBC, Choice.GUROBI, Choice.CPLEX])
def test_without_pulp_its_solvers_say_how_to_get_it(monkeypatch, tmp_path, choice):
    (tmp_path / "pulp.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ZonewrightError, match=r"needs: pulp.*checksetup"):
        Solver(choice)


@pytest.mark.skipif(not hasattr(optimize, "milp"), reason="this SciPy has no solver")
def test_automatic_falls_back_on_what_qgis_ships(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.setitem(sys.modules, "highspy", None)
    with Solver() as solver:
        assert solver.name == "HiGHS (SciPy)"
