"""The three methods, as sources of a best site and its alternatives."""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum
from functools import cached_property, partial

import numpy as np

from ..arrays import Ints
from ..control import Control
from ..errors import Message
from ..portfolio.methods import AlternativeSettings, Member, Portfolio, portfolio
from ..proof import Proof, Status
from ..search.options import Answer, Diversity, Option
from ..search.pool import SolutionPool
from ..solvers.solver import Solver
from .hmsl import grown, hmsl
from .problem import SiteProblem
from .search.disconnected import disconnected_bound
from .search.local_search import annealed, improved, moves
from .search.state import Search
from .search.subwindow_search import Reparametrisations, SubwindowSearch
from .search.top_sums import TopSums
from .search.total_variation import reparametrised
from .seeds import HmslSettings, best_cells

PAID_SHARES = (0.35, 0.8)  # of the perimeter, in the levelled values
STARTS = 4
ANNEALED_FROM = 80  # cells; a smaller site is found sooner by the proof


class SiteMethod(IntEnum):
    """In the order of the METHOD parameter."""

    AUTOMATIC = 0
    HMSL = 1
    EXACT = 2


class SiteFinder:
    def __init__(
        self, problem: SiteProblem, method: SiteMethod, settings: HmslSettings, control: Control
    ) -> None:
        problem.check_room(problem.connected or method is SiteMethod.HMSL)
        self._problem, self._method, self._settings, self._control = (
            problem,
            method,
            settings,
            control,
        )
        self._top_sums = TopSums(problem.suitability, problem.size, control)

    @cached_property
    def candidates(self) -> list[Option[Ints]]:
        """The ranked sites that HMSL grows."""
        share = 1.0 if self._method is SiteMethod.HMSL else 0.6
        control = self._control.share(share).stage(0, share)
        return hmsl(self._problem, self._settings, self._top_sums, control)

    def find(self, wishes: AlternativeSettings, solver: Solver, gap: float) -> Portfolio[Ints]:
        control = self._control
        if self._method is not SiteMethod.HMSL:
            starts = self.candidates if self._method is SiteMethod.AUTOMATIC else []
            source = _Proving(self._problem, self._top_sums, starts, solver)
            return portfolio(source, wishes, gap, control.stage(0.6 * bool(starts), 1))
        if wishes.count:
            control.warn(Message("With HMSL, alternatives come only from the sites that it grew."))
        source_of_ranks = _Ranked(self._problem, self.candidates)
        found = portfolio(source_of_ranks, wishes, 0, replace(control, deadline=math.inf))
        proofs = (
            Proof(each.proof.objective, None, None, Status.HEURISTIC) for each in found.members
        )
        return Portfolio([Member(e.option, proof) for e, proof in zip(found.members, proofs)])


class _SiteSource:
    sign = -1

    def __init__(self, problem: SiteProblem) -> None:
        self._problem = problem

    def scale(self, option: Option[Ints]) -> float:
        return -option.value or self._problem.least_term


class _Ranked(_SiteSource):
    """Knows of no sites but those given. Its bounds hold among them alone."""

    def __init__(self, problem: SiteProblem, sites: list[Option[Ints]]) -> None:
        super().__init__(problem)
        self._sites = sites

    def first(self, gap: float, control: Control) -> Answer[Ints]:
        return self.best(Diversity(), math.inf, gap, control)

    def best(
        self,
        diversity: Diversity,
        ceiling: float,
        gap: float,
        control: Control,
        quick: bool = False,
    ) -> Answer[Ints]:
        site = next(
            (e for e in self._sites if e.value < ceiling and diversity.allows(e.units)), None
        )
        return Answer(site, math.inf if site is None else site.value)

    def fill(self, pool: SolutionPool[Ints], gap: float, control: Control) -> float:
        for site in self._sites:
            pool.offer(site)
        return math.inf


class _Proving(_SiteSource):
    def __init__(
        self, problem: SiteProblem, top_sums: TopSums, starts: list[Option[Ints]], solver: Solver
    ) -> None:
        super().__init__(problem)
        self._solver = solver
        self._sites = [each.units for each in starts]
        self._reparametrisations: Reparametrisations = [(top_sums, 0.0)]

    def first(self, gap: float, control: Control) -> Answer[Ints]:
        problem, search = self._problem, Search(self._problem, self._solver, control, gap / 100)
        rng, turn = np.random.default_rng(self._solver.seed), control.share(0.5)
        starts = self._sites[:STARTS] or [
            grown(problem, problem.suitability, seed, 0, rng) for seed in best_cells(problem, 1)
        ]
        for cells in starts:
            search.offer(cells)
            search.offer(improved(problem, cells, turn))
        # No cell below the mean of the best site can lead a better one.
        worth_it = (search.value - problem.compactness * problem.size) / problem.size
        for paid in PAID_SHARES if problem.compactness else ():
            values = reparametrised(problem.suitability, paid * problem.side_cost, worth_it, turn)
            self._reparametrisations = [
                (TopSums(values, problem.size, control), paid),
                *self._reparametrisations,
            ]
            peak = np.array([np.where(problem.roomy, values, -math.inf).argmax()])
            if problem.roomy.flat[peak[0]]:
                search.offer(improved(problem, grown(problem, values, peak, 0, rng), turn))
        if search.best is not None and problem.size >= ANNEALED_FROM:
            for cells in [search.best.units, *starts]:
                for rough in annealed(problem, cells, self._solver.seed, turn):
                    search.offer(None if turn.expired() else improved(problem, rough, turn))
        return self._settled(search)

    def best(
        self,
        diversity: Diversity,
        ceiling: float,
        gap: float,
        control: Control,
        quick: bool = False,
    ) -> Answer[Ints]:
        problem = self._problem
        search = Search(problem, self._solver, control, gap / 100, -ceiling, diversity)
        for cells in self._sites:
            search.offer(cells)
        # Each earlier site loses its cells on one side, and the last one is regrown without them.
        for key in (
            lambda c: c,
            lambda c: -c,
            lambda c: c % problem.width,
            lambda c: -(c % problem.width),
        ):
            banned = [
                y[np.argsort(key(y), kind="stable")[: diversity.difference]]
                for y in diversity.earlier
            ]
            if search.best is None or not control.expired():
                search.offer(
                    improved(problem, diversity.earlier[-1], control, np.concatenate(banned))
                )
        if search.best is None:
            search.offer(self._elsewhere(diversity, control))
        return Answer(search.best, -math.inf) if quick else self._settled(search)

    def fill(self, pool: SolutionPool[Ints], gap: float, control: Control) -> float:
        starts = [Option(each, each, -self._problem.objective(each)) for each in self._sites]
        pool.explore([*starts, pool.best], partial(moves, self._problem), control.share(0.5))
        search = Search(self._problem, self._solver, control, gap / 100, -pool.ceiling, pool=pool)
        return self._settled(search).bound

    def _elsewhere(self, diversity: Diversity, control: Control) -> Ints | None:
        problem, taken = self._problem, np.concatenate(diversity.earlier)
        values = np.where(problem.roomy, self._reparametrisations[0][0].values, -math.inf)
        values.flat[taken] = -math.inf
        return improved(problem, np.array([values.argmax()]), control, taken)

    def _settled(self, search: Search) -> Answer[Ints]:
        control, problem = search.control, self._problem
        if not problem.connected:
            search.control = control.share(0.5)
            if search.best is None:  # The best cells, wherever they lie, are a site.
                best = np.argpartition(problem.suitability, -problem.size, axis=None)[
                    -problem.size :
                ]
                search.offer(np.sort(best))
        bound = (
            SubwindowSearch(search, self._reparametrisations).bound()
            if problem.roomy.any()
            else -math.inf
        )
        if not problem.connected:
            search.control = control
            bound = max(bound, disconnected_bound(search, self._reparametrisations))
        if search.best is not None:
            self._sites.append(search.best.units)
        return Answer(search.best, -(search.value if bound <= search.cutoff else bound))
