"""The proof for a site in several pieces, which the published program allows.

Its perimeter is at least P = min over a of P(a) + P(M − a), where P(n) = 2⌈2√n⌉. Its objective is
so at most (the M best v′) + w_N·M − (1 − p)·(w_N / 4)·P, and a cell outside those M takes off its
shortfall from the last of them.
"""

from __future__ import annotations

import math

import numpy as np

from .. import tuning
from ..problem import least_perimeter
from .program import SiteProgram
from .state import Search


def disconnected_bound(search: Search) -> float:
    """Solves ever more of the best cells, until no other could be in a better site."""
    problem, size = search.problem, search.problem.size
    if size == 1:
        return -math.inf
    perimeter = min(least_perimeter(part) + least_perimeter(size - part) for part in range(1, size))
    open_cells = np.flatnonzero(problem.candidates)
    holding = np.full(len(open_cells), search.greatest)  # a bound on the sites that hold each cell
    for top_sums, paid in search.reparametrisations:
        values = top_sums.values.flat[open_cells].astype(float)
        best = np.argpartition(values, -size)[-size:]
        search.offer(np.sort(open_cells[best]))
        gain = (
            values[best].sum() + problem.most_for_shape - problem.side_cost * (1 - paid) * perimeter
        )
        if search.incumbent.best is not None and search.best_box is None:
            search.incumbent.require_covered(gain)
        np.minimum(holding, gain + np.minimum(values - values[best].min(), 0), out=holding)
    bound, count = float(holding.max()), tuning.FIRST_CELLS * size
    while bound > search.incumbent.gap_cutoff and not search.control.expired():
        search.tell(bound)
        useful = np.flatnonzero(holding > search.incumbent.cutoff)
        useful = useful[np.argsort(-holding[useful], kind="stable")]
        if len(useful) < size:
            return -math.inf
        rest = holding[useful[count]] if count < len(useful) else -math.inf
        program = SiteProgram(
            search, np.sort(open_cells[useful[:count]]), perimeter, connected=False
        )
        last = rest <= search.incumbent.gap_cutoff
        inside, _ = program.solve(
            search.incumbent.gap_cutoff if last and count > 1000 else search.incumbent.cutoff,
            None if last else tuning.DISCONNECTED_NODES,
        )
        bound, count = min(bound, max(inside, rest)), 3 * count
        if last:
            break
    return bound
