"""What Zonewright is measured against."""

from __future__ import annotations

import math
import time
import warnings

import numpy as np
import pulp

from zonewright.core.zoning.problem import ZoningProblem


def published_model(
    problem: ZoningProblem, weight: float, cap: float
) -> tuple[float | None, float]:
    """Equations 3 to 8 in PuLP and CBC. Gives the optimum if it is proven, and the seconds."""
    start = time.perf_counter()
    cells = [tuple(cell) for cell in np.argwhere(problem.feasible).tolist()]
    every = range(len(cells))
    model = pulp.LpProblem("zoning", pulp.LpMaximize)
    x = [[model.add_variable(f"x_{k}_{i}", 0, 1, pulp.LpInteger) for i in every] for k in every]
    model += pulp.LpAffineExpression(
        (x[k][i], weight * problem.interest[cell] - (1 - weight) * math.dist(centre, cell))
        for k, centre in enumerate(cells)
        for i, cell in enumerate(cells)
    )
    model += pulp.lpSum(x[k][k] for k in every) == problem.zones
    for k in every:
        model += pulp.lpSum(x[k]) <= problem.max_cells * x[k][k]
        model += pulp.lpSum(x[k]) >= problem.min_cells * x[k][k]
        model += pulp.lpSum(x[centre][k] for centre in every) <= 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 4 drops the bundled CBC.
        model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=cap))
    proven = model.sol_status == pulp.LpSolutionOptimal
    return model.objective.value() if proven else None, time.perf_counter() - start


def every_centre(problem: ZoningProblem, weight: float) -> float:
    """The optimum for one zone that may fall apart: every cell ranked for every centre."""
    rows, columns = np.nonzero(problem.feasible)
    values, best = weight * problem.interest[rows, columns], -math.inf
    for centre in range(len(rows)):
        distances = np.sqrt((rows - rows[centre]) ** 2 + (columns - columns[centre]) ** 2)
        gains = np.delete(values - (1 - weight) * distances, centre)
        top = -np.sort(np.partition(-gains, problem.max_cells - 1)[: problem.max_cells - 1])
        totals = values[centre] + np.cumsum(np.append(0, top))
        best = max(best, totals[problem.min_cells - 1 :].max())
    return float(best)


def front_by_table(problem: ZoningProblem) -> list[tuple[float, float]]:
    """The complete front of one such zone, for interests from 1 to 6.

    For every centre, a table holds the least spread at each size and interest.
    """
    rows, columns = np.nonzero(problem.feasible)
    values, most = problem.interest[rows, columns].astype(int), problem.max_cells
    least = np.full(6 * most + 1, math.inf)
    for centre in range(len(rows)):
        distances = np.hypot(rows - rows[centre], columns - columns[centre])
        table = np.full((most + 1, len(least)), math.inf)
        table[1, values[centre]] = 0
        for value in range(1, 7):
            for distance in np.sort(distances[(values == value) & (distances > 0)])[: most - 1]:
                table[1:, value:] = np.minimum(table[1:, value:], table[:-1, :-value] + distance)
        least = np.minimum(least, table[problem.min_cells :].min(axis=0))
    return [
        (interest, spread)
        for interest, spread in enumerate(least.tolist())
        if spread < least[interest + 1 :].min(initial=math.inf) - 1e-9
    ]
