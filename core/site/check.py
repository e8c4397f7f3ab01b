"""Checks a site against the problem and measures it, sharing no code with the search."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..errors import Message, require
from ..proof import Proof
from ..space.shape import Shape, measure, window_of
from .problem import SiteProblem


@dataclass(frozen=True)
class Site:
    cells: Ints
    shape: Shape
    totals: list[float]  # of each criterion, in its own units
    scores: list[float]  # of each criterion, scaled
    suitability: float  # the weighted scores
    objective: float

    @property
    def core_suitability(self) -> float:
        return sum(self.scores)

    @property
    def shape_index(self) -> float:
        return math.sqrt(self.shape.cells) / (0.282 * self.shape.perimeter)


def measured(problem: SiteProblem, cells: Ints) -> Site:
    shape = measure(window_of(cells, problem.width)[0])
    values = [each.values.flat[cells] for each in problem.criteria]
    scores = [math.fsum(each.scaled(own)) for each, own in zip(problem.criteria, values)]
    suitability = sum(each.weight * score for each, score in zip(problem.criteria, scores))
    objective = suitability + problem.compactness * (shape.cells - shape.perimeter / 4)
    return Site(cells, shape, list(map(math.fsum, values)), scores, suitability, objective)


def checked(problem: SiteProblem, cells: Ints, proof: Proof) -> Site:
    """Raises unless every rule and figure holds."""
    require(problem.candidates.flat[cells].all(), Message("a cell is not a candidate"))
    site = measured(problem, cells)
    noise = 1e-9 * site.objective  # No term is negative, so none can cancel another.
    require(site.shape.cells == len(np.ravel(cells)) == problem.size, Message("its size is wrong"))
    require(site.shape.parts == 1 or not problem.connected, Message("it is not in one piece"))
    require(abs(site.objective - proof.objective) <= noise, Message("its objective is misreported"))
    beaten = proof.bound is not None and proof.bound < site.objective - noise
    require(not beaten, Message("it is better than its own bound"))
    return site
