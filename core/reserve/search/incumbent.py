"""The best plan so far, and what a bound must reach to rule out a better one."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Mask
from ...control import Control
from ...proof import require_unbeaten
from ...search.options import Option
from ...search.pool import SolutionPool
from ..contraction import Contraction
from ..plans.idle import without_idle_units
from ..plans.repair import repaired
from ..problem import ReserveProblem

PROVEN = 2e-7  # A bound this close, in proportion, is well within what `optimal` allows.
TIE = 1 + 1e-12  # The same terms may give another sum in another order.
SMALL = 1000  # free units


class Incumbent:
    """Only plans below the ceiling are sought, though one above it is kept until then."""

    lists_all = False

    def __init__(self, problem: ReserveProblem, gap: float, ceiling: float = math.inf) -> None:
        self.problem, self.gap, self._ceiling = problem, gap, ceiling
        self.selected: Mask | None = None
        self.objective = math.inf
        self.is_small = problem.free_units <= SMALL
        self._whole_bound = -math.inf  # on every plan of the problem
        self._contraction: Contraction | None = None
        self._grain = _grain(problem)
        self._tried: set[int] = set()

    def move_to(self, contraction: Contraction) -> None:
        """Before any plan is offered. From now on, plans are selections of its nodes."""
        self.problem, self._contraction = contraction.problem, contraction

    def final_plan(self, control: Control) -> Mask | None:
        """The best plan of the problem as it was given, less any unit that serves nothing."""
        if self.selected is None:
            return None
        self.offer(without_idle_units(self.problem, self.selected, control), even_if_tied=True)
        return self._expanded(self.selected)

    def _expanded(self, selected: Mask) -> Mask:
        return selected if self._contraction is None else self._contraction.expand(selected)

    def bound_every_plan(self, bound: float) -> None:
        """Takes a bound for the whole problem. Any valid plan that beats it, now or later, raises.

        One that was found under a cutoff is such a bound only up to that cutoff.
        """
        self._whole_bound = max(self._whole_bound, bound)
        self.require_covered(self._whole_bound)

    def require_covered(self, bound: float) -> None:
        """For a bound on some plans, the best so far among them."""
        if not self.lists_all:  # There, a bound speaks only of the plans that are not yet listed.
            require_unbeaten(self.objective, bound)

    @property
    def level(self) -> float:
        return min(self.objective, self._ceiling)

    @property
    def to_beat(self) -> float:
        """A better plan is below this."""
        if self.objective >= self._ceiling:
            return self._ceiling
        return self.objective - max(0.9 * self._grain, PROVEN * self.objective)

    @property
    def goal(self) -> float:
        """A bound at this level ends the search."""
        if self.objective >= self._ceiling:
            return self._ceiling
        return min(self.to_beat, self.objective * (1 - self.gap * (1 - 1e-6)))

    @property
    def cutoff(self) -> float:
        """Plans from this level up are set aside. On a small problem, that loses no better one."""
        return self.to_beat if self.is_small else self.goal

    def final_bound(self, bound: float) -> float:
        if self._grain and math.isfinite(bound):
            steps = bound / self._grain
            bound = max(bound, math.ceil(steps - 0.01 - PROVEN * abs(steps)) * self._grain)
        self.bound_every_plan(bound)
        return self.level if bound >= self.to_beat else bound

    def offer(self, selected: Mask, even_if_tied: bool = False) -> bool:
        """Takes the plan if it is better. Says whether it keeps every rule."""
        if not keeps_rules(self.problem, selected):
            return False
        self._take(selected, even_if_tied)
        return True

    def _take(self, selected: Mask, even_if_tied: bool) -> None:
        objective = self.problem.objective(selected)
        if objective < self.objective or (even_if_tied and objective <= self.objective * TIE):
            self.selected, self.objective = selected, objective
            self.require_covered(self._whole_bound)

    def repair(
        self, selected: Mask, barred: Mask, centre: int | None, control: Control
    ) -> Mask | None:
        """Offers a repair of the selection, once, and returns it if it is the best plan so far."""
        key = hash((selected.tobytes(), centre))
        if key in self._tried:
            return None
        self._tried.add(key)
        plan = repaired(self.problem, selected, barred, centre, control)
        if plan is not None:
            self.offer(plan)
        return plan if plan is self.selected else None


class Lister(Incumbent):
    """Puts every plan on a shelf. The one to beat is the last there, once it is full."""

    lists_all = True

    def __init__(
        self, problem: ReserveProblem, gap: float, pool: SolutionPool[Mask], ceiling: float
    ) -> None:
        exact = problem.free_units <= SMALL and not problem.floor
        super().__init__(problem, 0.0 if exact else gap, ceiling)
        self._whole, self._pool, self.objective = problem, pool, pool.level

    def _take(self, selected: Mask, even_if_tied: bool) -> None:
        self._pool.offer(option_of(self._whole, self._expanded(selected)))
        self.objective = self._pool.level


def option_of(problem: ReserveProblem, selected: Mask) -> Option[Mask]:
    return Option(selected, np.flatnonzero(selected), problem.objective(selected))


def keeps_rules(problem: ReserveProblem, selected: Mask) -> bool:
    graph, rules = problem.graph, problem.rules
    if selected[problem.locked_out].any() or not selected[problem.locked_in].all():
        return False
    if not keeps_sums(problem, selected):
        return False
    if rules.one_part and len(np.unique(graph.groups(selected)[selected])) != 1:
        return False
    if rules.no_holes:
        labels = graph.groups(~selected)
        if not np.isin(labels[~selected], labels[problem.exits]).all():
            return False
    return rules.max_radius is None or graph.centre(selected)[1] <= rules.max_radius


def keeps_sums(problem: ReserveProblem, selected: Mask) -> bool:
    met = (problem.amounts @ selected >= problem.needed).all()
    met &= (problem.earlier @ selected <= problem.apart.caps).all()
    return bool(met) and problem.graph.perimeter(selected) <= problem.longest_perimeter


def _grain(problem: ReserveProblem) -> float:
    """A step of which every objective is a multiple, or 0."""
    graph = problem.graph
    # On a raster, every perimeter is even.
    borders = graph.length if graph.layout is None else np.array([2.0])
    parts = np.append(problem.cost[~problem.locked_out], problem.boundary_weight * borders)
    parts = np.unique(parts[parts > 0])
    if not len(parts):
        return 0.0
    for unit in (parts[0], 10.0 ** (math.floor(math.log10(parts[0])) - 3)):
        steps = parts / unit
        if steps[-1] < 1e8 and np.abs(steps / np.round(steps) - 1).max() < 1e-13:
            return float(unit * np.gcd.reduce(np.round(steps).astype(np.int64)))
    return 0.0
