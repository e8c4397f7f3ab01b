"""Where a reserve could lie, judged without a solver."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..arrays import Ints, Mask
from .problem import ReserveProblem


def areas_with_room(problem: ReserveProblem) -> list[Mask]:
    """Every plan lies within one of these. They hold the targets and the locked-in units."""
    allowed = ~problem.locked_out
    labels = problem.graph.groups(allowed) if problem.rules.one_part else allowed - 1
    held = holdings(problem, labels)
    enough = (held >= problem.needed[:, None]).all(axis=0)
    enough &= np.bincount(labels[allowed], minlength=len(enough)) > 0
    areas = (labels == label for label in np.flatnonzero(enough))
    return [area for area in areas if area[problem.locked_in].all()]


def membership(labels: Ints) -> sparse.csr_matrix:
    """[node, label]: 1 for each node's group. Nodes labelled −1 are in none."""
    nodes = np.flatnonzero(labels >= 0)
    shape = (len(labels), labels.max(initial=0) + 1)
    return sparse.csr_matrix((np.ones(len(nodes)), (nodes, labels[nodes])), shape)


def holdings(problem: ReserveProblem, labels: Ints) -> np.ndarray:
    """[feature, label]: the amounts in each group of nodes."""
    return np.asarray((problem.amounts @ membership(labels)).toarray())


def fewest_units(problem: ReserveProblem) -> int:
    """No plan has fewer."""
    free = ~problem.locked_in & ~problem.locked_out
    missing = problem.needed - problem.amounts @ problem.locked_in
    more = 0
    for feature in np.flatnonzero(missing > 0):
        row = problem.amounts[feature]
        sums = np.cumsum(np.sort(row.data[free[row.indices]])[::-1])
        more = max(more, 1 + int(np.searchsorted(sums, missing[feature] * (1 - 1e-9))))
    return max(int(problem.locked_in.sum()) + more, int(problem.rules.one_part))


def least_perimeter(problem: ReserveProblem) -> int:
    """On a raster, that of the fewest cells packed into a square, or a belt round the Earth."""
    layout = problem.graph.layout
    if layout is None:
        return 0
    square = 2 * math.ceil(2 * math.sqrt(fewest_units(problem)))
    return min(square, 2 * (layout.shape[1] - 2)) if problem.graph.wraps else square
