"""Locks the units whose state is known without a search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..control import Control
from .problem import ReserveProblem


def with_needed_units_locked(problem: ReserveProblem) -> ReserveProblem:
    """A unit is needed if it holds more of a feature than can be spared. Every plan has it."""
    amounts = problem.amounts
    totals = amounts @ ~problem.locked_out
    spare = totals * (1 + 1e-12) - problem.needed  # A sum loses its small terms beside a large one.
    needed = amounts.data > np.repeat(spare, np.diff(amounts.indptr))
    locked_in = problem.locked_in.copy()
    locked_in[amounts.indices[needed]] = True
    return replace(problem, locked_in=locked_in & ~problem.locked_out)


def with_useless_units_locked(problem: ReserveProblem, control: Control) -> ReserveProblem:
    """A unit is useless if it holds nothing and cannot shorten the perimeter.

    Some best plan has none of them, unless a rule on parts or holes needs one.
    """
    graph, locked_out = problem.graph, problem.locked_out.copy()
    empty = (problem.amounts.T @ np.ones(len(problem.needed)) == 0) & ~problem.locked_in
    if not problem.counts_perimeter:
        return replace(problem, locked_out=locked_out | empty)
    closed, suspects = graph.lengths @ locked_out, np.flatnonzero(empty & ~locked_out)
    while len(useless := suspects[2 * closed[suspects] >= graph.outlines[suspects]]):
        control.check()
        locked_out[useless] = True
        borders = graph.lengths[useless]
        np.add.at(closed, borders.indices, borders.data)
        suspects = np.unique(borders.indices)
        suspects = suspects[empty[suspects] & ~locked_out[suspects]]
    return replace(problem, locked_out=locked_out)
