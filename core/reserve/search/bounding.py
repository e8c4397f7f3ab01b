"""Bounds from the relaxation with its cuts: on a whole branch, and on each unit's two states."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...control import Control
from ...solvers.program import Rows
from ...solvers.relaxation import Relaxed
from ...solvers.solver import Solver
from ..cuts.separator import LEAST_VIOLATION, Separator
from .model import Model

ROUNDS_PER_PROBE = 2


class Bounding:
    def __init__(
        self, solver: Solver, model: Model, separator: Separator | None, known: Rows
    ) -> None:
        self.variables = model.variables
        self._separator = separator
        self._relaxation = solver.relaxation(model.program)
        self._known = self.variables.rows(known)
        self._added = 0
        self.warm = self._relaxation.warm

    def solve(self, control: Control, limit: float) -> Relaxed:
        return self._relaxation.solve(control, limit)

    def cut_off(self, values: Floats) -> bool:
        """Adds cuts that the point breaks. False if there are none."""
        rows: Rows | None = self._known[self._known.excess(values) > LEAST_VIOLATION]
        if not rows and self._separator is not None:
            rows = self._separator.broken(values)
        if not rows:
            return False
        if self._added > max(200, len(self.variables.free) // 2):
            self._relaxation.drop_slack_rows()
            self._added = 0
        self._relaxation.add(rows)
        self._added += len(rows)
        return True

    def by_reduced_costs(self, relaxed: Relaxed, values: Floats, states: Floats) -> None:
        """Raises `states[state, node]`, the bound on plans with that node in that state."""
        free = self.variables.free
        x, penalties = values[: len(free)], self._relaxation.penalties()[: len(free)]
        raised = relaxed.bound + penalties * np.array([x, 1 - x])
        states[:, free] = np.maximum(states[:, free], raised)

    def probe(self, values: Floats, states: Floats, limit: float, control: Control) -> None:
        """Raises `states` by solving with each unit forced into the state that it is not in.

        A state whose bound reaches the limit is ruled out for the probes that follow.
        """
        free = self.variables.free
        x = values[: len(free)]
        for state, column in zip(*np.nonzero(states[:, free] >= limit)):
            self._relaxation.restrict(column, 1 - state, 1 - state)
        # A point below the limit that has a state shows that no probe can rule that state out.
        seen = np.array([x < 1e-6, x > 1 - 1e-6])
        for column, node in enumerate(free.tolist()):
            for state in (0, 1):
                if states[:, node].max() >= limit or seen[state, column]:
                    continue
                if control.expired():
                    return
                self._relaxation.restrict(column, state, state)
                relaxed = self.solve(control, limit)
                for _ in range(ROUNDS_PER_PROBE):
                    if relaxed.values is None or not self.cut_off(relaxed.values):
                        break
                    relaxed = self.solve(control, limit)
                states[state, node] = max(states[state, node], min(relaxed.bound, limit))
                ruled_out = relaxed.bound >= limit
                self._relaxation.restrict(column, *((1 - state,) * 2 if ruled_out else (0, 1)))
                if relaxed.values is not None:
                    x = relaxed.values[: len(free)]
                    seen |= np.array([x < 1e-6, x > 1 - 1e-6])
