"""Chooses a back end, and hands it programs in one scaled, minimising form."""

from __future__ import annotations

import math
from enum import IntEnum
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize

from ..control import Control, Ticker
from ..errors import ZonewrightError
from . import highs, scip
from .child import Child
from .lazy import Backend, solve_in_rounds
from .packages import importable
from .program import Outcome, Program, Result, Settings, objective_factor, scaled
from .relaxation import ColdRelaxation, Relaxation, WarmRelaxation


class Choice(IntEnum):
    """In the order of the SOLVER parameter."""

    AUTOMATIC = 0
    SCIP = 1
    HIGHS = 2
    CBC = 3
    GUROBI = 4
    CPLEX = 5


_THROUGH_PULP = {
    Choice.CBC: ("CBC", "pulp"),
    Choice.GUROBI: ("Gurobi", "pulp, gurobipy"),
    Choice.CPLEX: ("CPLEX", "pulp, cplex"),
}


class Solver:
    """A context manager: some back ends keep a child process between solves."""

    def __init__(self, choice: Choice = Choice.AUTOMATIC, seed: int = 0) -> None:
        self.seed = seed
        self._child = Child()
        try:
            self.name, self._backend = self._find(choice)
        except ZonewrightError:
            self._child.close()
            raise

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.close()

    def solve(
        self,
        program: Program,
        control: Control,
        gap: float = 0.0,
        cutoff: float | None = None,
        nodes: int | None = None,
    ) -> Result:
        """Solves to a relative `gap`, looking only for solutions at least as good as `cutoff`."""
        factor = objective_factor(program)
        limit = math.inf if cutoff is None else cutoff * factor
        ticker = Ticker(control)

        def report(best: float, bound: float) -> None:
            ticker.tell(min(best, limit) / factor, bound / factor)

        settings = Settings(gap, limit, self.seed, report, nodes)
        if control.expired():
            result = Result(Outcome.STOPPED, -math.inf)
        else:
            result = self._backend(scaled(program, factor), settings, control)
        control.check()
        bound = min(result.bound, limit)
        if result.values is None:
            return Result(result.status, bound / factor)
        values = np.where(program.integer, np.round(result.values), result.values)
        objective = program.value(values)
        return Result(result.status, min(bound, objective * factor) / factor, objective, values)

    def relaxation(self, program: Program) -> Relaxation:
        """Only highspy can take up a linear program where it left off, so any solver uses it."""
        if importable("highspy"):
            return WarmRelaxation(program)
        return ColdRelaxation(program, self.solve)

    def export(self, program: Program, names: list[str], path: Path, control: Control) -> None:
        """Writes the listed rows of a program to minimise, as MPS or LP by the path's ending."""
        self._child.export(program, names, path, control)

    def _find(self, choice: Choice) -> tuple[str, Backend]:
        if choice in (Choice.AUTOMATIC, Choice.SCIP) and importable("pyscipopt"):
            return "SCIP", scip.solve
        if choice is Choice.SCIP:
            raise _missing("SCIP", "pyscipopt")
        if choice in _THROUGH_PULP:
            name, packages = _THROUGH_PULP[choice]
            if not self._child.offers(name):
                raise _missing(name, packages)
            return name, partial(solve_in_rounds, partial(self._child.solve, name))
        if importable("highspy"):
            return "HiGHS", partial(solve_in_rounds, highs.solve)
        if not hasattr(optimize, "milp"):
            raise _missing("HiGHS", "highspy")
        return "HiGHS (SciPy)", partial(solve_in_rounds, partial(self._child.solve, "SciPy"))


def _missing(name: str, packages: str) -> ZonewrightError:
    return ZonewrightError(
        "The solver {name} is not installed, or has no licence. It needs: {packages}. Choose "
        "another solver, or install the free ones with Check the setup (zonewright:checksetup).",
        name=name,
        packages=packages,
    )
