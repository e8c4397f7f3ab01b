"""One to three zones, on ragged seas with cells of any shape."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from brute_force import every_union

from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.portfolio.comparison import Comparison
from zonewright.core.portfolio.methods import portfolio
from zonewright.core.zoning import tuning
from zonewright.core.zoning.alternatives import ZoningSource
from zonewright.core.zoning.check import checked
from zonewright.core.zoning.problem import Solution, ZoningProblem
from zonewright.core.zoning.solve import pareto_front, weighted_sums

from .case import Case, NothingToCompare
from .claims import Plan, check_front, check_portfolio, check_proof, expect

Unions = dict[frozenset[int], tuple[float, float, float]]  # interest, its terms' sizes, spread


def compare(case: Case) -> bool:
    if case.draw("zoning route", ("small", "large", "large")) == "large":
        case.lower(tuning, WHOLE_PROGRAM_CELLS=0)
        case.lower(tuning, LARGE_AREA=11)
        case.lower(tuning, FEW_ENTRIES=0, SHIFT_BOUND_AFTER_LEAVES=(1, 3), LEAF_CENTRES=2)
        if case.rng.random() < 0.3:
            case.lower(tuning, MAX_STATES=0, SMALL_PROGRAM=0)
    problem = _problem(case)
    unions = {
        frozenset(r * problem.width + c for r, c in cells): (
            math.fsum(problem.interest[cell] for cell in cells),
            math.fsum(abs(problem.interest[cell]) for cell in cells),
            spread,
        )
        for cells, (_, spread) in every_union(problem).items()
    }
    question = case.draw("question", ("best", "best", "best", "alternatives", "front"))
    try:
        return (
            _front(case, problem, unions)
            if question == "front"
            else _sum(case, problem, unions, question)
        )
    except ZonewrightError as error:
        if str(error).startswith("Time ran out"):
            raise NothingToCompare from None
        if unions or not str(error).startswith(("Too few", "The feasible cells cannot")):
            raise
        return True


def _sum(case: Case, problem: ZoningProblem, unions: Unions, question: str) -> bool:
    weight = float(case.rng.choice([0, 0.2, 0.5, 0.9, 0.97, 1]))
    plans = {
        cells: Plan((1 - weight) * spread - weight * gain, (1 - weight) * spread + weight * size)
        for cells, (gain, size, spread) in unions.items()
    }
    if question == "best":
        (found,) = weighted_sums(problem, [weight], case.solver, case.gap, case.control())
        checked(problem, found, Control())
        expect(frozenset(found.plan.cells.tolist()) in plans, "invalid plan:", found.plan)
        own = Plan(-found.proof.objective, plans[frozenset(found.plan.cells.tolist())].size)
        return check_proof(found.proof, -1, own, min(plans.values()), case.gap)
    wishes = case.wishes(question)
    if problem.zones > 1:  # Brute force lists only the best way to share the same cells out.
        wishes = replace(wishes, min_loss=0)
    members = portfolio(
        ZoningSource(problem, weight, case.solver), wishes, case.gap, case.control()
    )
    for each in members.members:
        checked(problem, Solution(each.option.plan, each.proof, weight), Control())
        # Short of a proof, the same cells may be shared out between the zones in a worse way.
        cells = frozenset(each.option.units.tolist())
        if cells in plans and abs(each.option.value - plans[cells].value) > plans[cells].tie:
            check_proof(
                each.proof, -1, Plan(each.option.value, plans[cells].size), plans[cells], case.gap
            )
            plans[cells] = Plan(each.option.value, plans[cells].size)
    selections = [each.option.units for each in members.members]
    Comparison(selections, [each.proof for each in members.members]).check(wishes)
    return check_portfolio(members, wishes, plans, -1, case.gap)


def _front(case: Case, problem: ZoningProblem, unions: Unions) -> bool:
    count, points = int(case.rng.choice([0, 3])), []
    for each in pareto_front(problem, count, case.solver, case.gap, case.control()):
        checked(problem, each, Control())
        cells = frozenset(each.plan.cells.tolist())
        expect(cells in unions, "invalid plan:", cells)
        points.append((Plan(-unions[cells][0], unions[cells][1]), each.plan.spread, each.proof))
    every = [(Plan(-gain, size), spread) for gain, size, spread in unions.values()]
    return check_front(points, every, -1, case.gap, not count)


def _problem(case: Case) -> ZoningProblem:
    rng = case.rng
    zones = int(rng.choice([1, 1, 2, 2, 3]))
    shape = [(4, 4), (3, 6), (5, 5), (2, 8), (1, 12), (4, 7)][rng.integers(6)]
    feasible = np.zeros(shape, bool)
    feasible.flat[rng.permutation(feasible.size)[: rng.integers(8, 17 if zones == 1 else 12)]] = (
        True
    )
    count = int(feasible.sum())
    values = [
        rng.integers(1, 7, count) * 1.0,
        rng.uniform(0, 6, count),
        rng.normal(0, 3, count),
        -rng.uniform(1, 5, count),
        rng.choice([0.0, 0.0, 0.25, 9.5], count),
        np.full(count, float(rng.integers(-1, 3))),
    ][rng.integers(6)]
    if case.draw("values", ("ordinary", "extreme")) == "extreme":
        values = case.outliers(values, (-1, -1, 1))
    interest = np.full(shape, np.nan)
    interest[feasible] = values
    aspect = [1.0, 1.0, 0.4, np.linspace(0.5, 1.3, shape[0])[:, None]][rng.integers(4)]
    least = int(rng.integers(1, 5 if zones == 1 else 3))
    most = least + int(rng.integers(0, 3))
    return ZoningProblem(interest, feasible, zones, least, most, bool(rng.integers(2)), aspect)
