"""The steps of a search for a site. Most are urgent, since they give a site or a bound at once."""

from __future__ import annotations

import math

import numpy as np

from ...search.schedule import Step
from .. import tuning
from ..hmsl import grown
from .disconnected import disconnected_bound
from .local_search import annealed, improved
from .state import Search
from .subwindow_search import SubwindowSearch
from .top_sums import TopSums
from .total_variation import reparametrised


def _improve_starts(search: Search) -> None:
    for cells in search.starts:
        search.offer(cells)
        search.offer(improved(search.problem, cells, search.heuristic_control))


def _reparametrise(search: Search) -> None:
    """Also grows a site from the peak of the new values."""
    problem, control = search.problem, search.heuristic_control
    rng = np.random.default_rng(search.solver.seed)
    # No cell below the mean of the best site can lead a better one.
    worth_it = (search.incumbent.level - problem.compactness * problem.size) / problem.size
    for paid in tuning.PAID_SHARES:
        values = reparametrised(problem.suitability, paid * problem.side_cost, worth_it, control)
        search.reparametrisations.insert(0, (TopSums(values, problem.size, search.control), paid))
        peak = np.array([np.where(problem.roomy, values, -math.inf).argmax()])
        if problem.roomy.flat[peak[0]]:
            search.offer(improved(problem, grown(problem, values, peak, 0, rng), control))


def _anneal(search: Search) -> None:
    problem, control, best = search.problem, search.heuristic_control, search.incumbent.best
    for cells in [] if best is None else [best.units, *search.starts]:
        for rough in annealed(problem, cells, search.solver.seed, control):
            search.offer(None if control.expired() else improved(problem, rough, control))


def _offer_earlier_sites(search: Search) -> None:
    for cells in search.starts:
        search.offer(cells)


def _regrow_to_one_side(search: Search) -> None:
    """Each earlier site loses its cells on one side, and the last is regrown without them."""
    problem, diversity = search.problem, search.diversity
    for by_column, sign in ((False, 1), (False, -1), (True, 1), (True, -1)):
        if search.incumbent.best is not None and search.control.expired():
            return
        banned = []
        for cells in diversity.earlier:
            places = sign * (cells % problem.width if by_column else cells)
            banned.append(cells[np.argsort(places, kind="stable")[: diversity.difference]])
        search.offer(
            improved(problem, diversity.earlier[-1], search.control, np.concatenate(banned))
        )


def _grow_elsewhere(search: Search) -> None:
    problem, taken = search.problem, np.concatenate(search.diversity.earlier)
    values = np.where(problem.roomy, search.reparametrisations[0][0].values, -math.inf)
    values.flat[taken] = -math.inf
    search.offer(improved(problem, np.array([values.argmax()]), search.control, taken))


def _offer_best_cells(search: Search) -> None:
    size = search.problem.size
    search.offer(np.sort(np.argpartition(search.problem.suitability, -size, axis=None)[-size:]))


def _search_subwindows(search: Search) -> None:
    problem, whole_time = search.problem, search.control
    if not problem.connected:
        search.control = whole_time.share(tuning.CONNECTED_SHARE)
    search.connected_bound = SubwindowSearch(search).bound() if problem.roomy.any() else -math.inf
    search.control = whole_time
    if problem.connected:
        search.incumbent.add_bound_under_cutoff(search.connected_bound)


def _search_disconnected(search: Search) -> None:
    search.incumbent.add_bound_under_cutoff(max(search.connected_bound, disconnected_bound(search)))


def _has_no_site(search: Search) -> bool:
    return search.incumbent.best is None


FIRST_SITES: list[Step[Search]] = [
    Step("local search", _improve_starts, urgent=True),
    Step("total variation", _reparametrise, lambda it: it.problem.compactness, urgent=True),
    Step("site annealing", _anneal, lambda it: it.problem.size >= tuning.ANNEALED_FROM),
]
DIVERSE_SITES: list[Step[Search]] = [
    Step("earlier sites", _offer_earlier_sites, urgent=True),
    Step("regrowing to one side", _regrow_to_one_side, urgent=True),
    Step("growing elsewhere", _grow_elsewhere, _has_no_site, urgent=True),
]
PROOF: list[Step[Search]] = [
    Step(
        "best cells",
        _offer_best_cells,
        lambda it: _has_no_site(it) and not it.problem.connected,
        urgent=True,
    ),
    Step("subwindow search", _search_subwindows, urgent=True),
    Step(
        "disconnected sites", _search_disconnected, lambda it: not it.problem.connected, urgent=True
    ),
]
