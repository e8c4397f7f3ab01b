"""Sites in one piece or several, by each method that gives a proof."""

from __future__ import annotations

from brute_force import every_site

from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.portfolio.comparison import Comparison
from zonewright.core.site import solve, tuning
from zonewright.core.site.check import checked
from zonewright.core.site.criteria import criterion
from zonewright.core.site.problem import SiteProblem
from zonewright.core.site.seeds import HmslSettings

from .case import Case
from .claims import Plan, check_portfolio


def compare(case: Case) -> bool:
    if case.draw("site route", ("small", "large")) == "large":
        case.lower(tuning, EXACT_CELLS=6, TILE=2, MOST_CELLS=6, FIRST_CELLS=1)
        case.lower(tuning, ANNEALED_FROM=2, SWEEPS=10)
    problem = _problem(case)
    plans = {cells: Plan(-value, value) for cells, value in every_site(problem).items()}
    wishes = case.wishes(case.draw("question", ("best", "best", "alternatives")))
    method = solve.SiteMethod(int(case.rng.choice([0, 2])))
    try:
        finder = solve.SiteFinder(problem, method, HmslSettings(), case.control())
    except ZonewrightError:
        if plans:
            raise
        return True
    found = finder.find(wishes, case.solver, case.gap)
    for each in found.members:
        checked(problem, each.option.units, each.proof)
    Comparison([e.option.units for e in found.members], [e.proof for e in found.members]).check(
        wishes
    )
    return check_portfolio(found, wishes, plans, -1, case.gap)


def _problem(case: Case) -> SiteProblem:
    rng, connected = case.rng, bool(case.rng.random() < 0.6)
    shape = [(5, 5), (3, 7), (4, 4)][rng.integers(3)] if connected else (3, 4)
    layers = list(
        rng.random((2, *shape)) if rng.random() < 0.6 else rng.integers(4, size=(2, *shape))
    )
    weights, compactness = [0.6, 0.3 * rng.integers(2)], float(rng.choice([0, 0.1, 0.5, 2]))
    candidates = rng.random(shape) < rng.choice([0.6, 0.9])
    candidates[0, :2] = True
    for layer in layers:  # No criterion is constant.
        layer[0, 0] = layer[0, 1] + 1
    if case.draw("values", ("ordinary", "extreme")) == "extreme":
        layers[0] = case.outliers(layers[0], (-1, 1))
        weights = [each * rng.choice([1, 1, 1e-9, 1e9]) for each in weights]
        compactness *= rng.choice([1, 1, 1e-12, 1e11])
    criteria = [
        criterion(str(place), values * 1.0, place == 0, float(weight), candidates, Control())
        for place, (values, weight) in enumerate(zip(layers, weights))
    ]
    return SiteProblem(criteria, candidates, int(rng.integers(1, 6)), float(compactness), connected)
