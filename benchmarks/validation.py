"""The zoning paper's validation: does the best zone lie inside a planted area?"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from measure import header, row

from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.samples.interest import InterestKind
from zonewright.core.samples.seascape import Seascape, SeascapeRecipe, generate_seascape
from zonewright.core.solvers.solver import Solver
from zonewright.core.zoning.problem import Solution, ZoningProblem
from zonewright.core.zoning.solve import Zoner, pareto_front, weighted_sums

WEIGHTS = (0.25, 0.5, 0.75)
SEEDS_TO_TRY = 50


def configurations() -> Iterator[SeascapeRecipe]:
    """Table 1 of the paper, for the six kinds of map that have planted areas."""
    counts = itertools.product((4, 6, 10), (4, 6, 8), (2, 3, 4), (1, 3, 5))
    every = itertools.product(list(InterestKind)[1:7], counts, ((1, 55), (3, 45)))
    for number, (kind, activities, distances) in enumerate(every):
        yield SeascapeRecipe(55, 55, kind, *activities, *distances, seed=number * SEEDS_TO_TRY)


def with_room(recipe: SeascapeRecipe) -> Seascape | None:
    """The tighter distances often leave no room to plant, so further seeds are tried."""
    for attempt in range(SEEDS_TO_TRY):
        try:
            return generate_seascape(replace(recipe, seed=recipe.seed + attempt), Control())
        except ZonewrightError:
            continue
    return None


def outcome(sea: Seascape, problem: ZoningProblem, found: Solution, solver: Solver) -> str:
    """A zone that strays is excused only if no planted area holds one that is as good."""
    areas = sea.planted.flat[found.plan.zones[0].cells]
    if areas.min() == areas.max() > 0:
        return "inside"
    for number in range(1, sea.planted.max() + 1):
        zoner = Zoner(replace(problem, feasible=sea.planted == number), solver, 0)
        if found.weight is not None:
            best = zoner.weighted_sum(found.weight, Control()).proof.objective
        elif zoner.least_cost(-np.inf, Control()).cost <= found.plan.spread + 1e-9:
            best = zoner.most_gain(found.plan.spread + 1e-9, Control()).gain
        else:
            continue
        if best >= found.proof.objective - 1e-9:
            return "tied" if best <= found.proof.objective + 1e-9 else "wrong"
    return "better"


def validation(solver: Solver) -> None:
    tallies: dict[tuple[InterestKind, str], Counter[str]] = defaultdict(Counter)
    maps: Counter[InterestKind] = Counter()
    shares: dict[InterestKind, list[float]] = defaultdict(list)
    columns = [*(f"λ {each}" for each in WEIGHTS), "Front, point 1", "Point 2", "Point 3"]
    for recipe in configurations():
        if (sea := with_room(recipe)) is None:
            continue
        maps[recipe.kind] += 1
        problem = ZoningProblem(sea.interest, sea.feasible, connected=False)
        solutions = weighted_sums(problem, WEIGHTS, solver, 0, Control())
        solutions += pareto_front(problem, 3, solver, 0, Control())
        for column, found in zip(columns, solutions):
            tallies[recipe.kind, column][outcome(sea, problem, found, solver)] += 1
            shares[recipe.kind].append((sea.planted.flat[found.plan.zones[0].cells] > 0).mean())
    header("Zones inside a planted area", "Kind", "Maps", *columns, "Mean share of cells inside")
    for kind, count in maps.items():
        inside = [f"{100 * tallies[kind, each]['inside'] / count:.0f}%" for each in columns]
        name = kind.name.lower().replace("_", " ")
        row([name, count, *inside, f"{100 * np.mean(shares[kind]):.1f}%"])
    total = sum(tallies.values(), Counter())
    print(
        f"\n{sum(maps.values())} of {len(list(configurations()))} configurations had room. "
        f"Of {sum(total.values())} zones, {total['inside']} lie inside. Of the others, "
        f"{total['better']} are better than any zone inside, {total['tied']} tie with one, and "
        f"{total['wrong']} are worse."
    )
