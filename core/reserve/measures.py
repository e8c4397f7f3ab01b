"""Measures of any plan, from the borders alone and sharing no code with the search."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Floats, Mask
from ..control import Control
from ..space.shape import compactness
from ..space.units import UnitGraph
from .problem import ReserveProblem


@dataclass(frozen=True)
class Measures:
    cells: int
    cost: float
    perimeter: float
    objective: float
    parts: int
    holes: int
    radius: int | None  # of a plan in one part
    ndc: float | None  # of a plan of cells that is not empty
    held: Floats
    met: Mask


def measured(problem: ReserveProblem, selected: Mask, control: Control) -> Measures:
    graph = problem.graph
    first, second = selected[graph.first], selected[graph.second]
    cells, cost = int(selected.sum()), math.fsum(problem.cost[selected])
    perimeter = math.fsum(graph.length[first != second])
    inner = _among(graph, selected)
    parts = len(np.unique(csgraph.connected_components(inner, directed=False)[1][selected]))
    control.check()
    radius = None
    if parts == 1:
        centre = graph.centre(selected, control.check)[0]
        radius = int(csgraph.dijkstra(inner, directed=False, indices=centre)[selected].max())
    held = problem.amounts @ selected.astype(float)
    return Measures(
        cells=cells,
        cost=cost,
        perimeter=perimeter,
        objective=cost + problem.boundary_weight * perimeter,
        parts=parts,
        holes=count_holes(graph, selected, np.arange(graph.nodes) == graph.outside),
        radius=radius,
        ndc=compactness(cells, int((first & second).sum()))
        if cells and graph.layout is not None
        else None,
        held=held,
        met=held >= problem.needed,
    )


def count_holes(graph: UnitGraph, selected: Mask, outside: Mask) -> int:
    water = ~selected if graph.land is None else ~selected & ~graph.land
    labels = csgraph.connected_components(_among(graph, water), directed=False)[1]
    return len(np.setdiff1d(labels[water], labels[outside]))


def _among(graph: UnitGraph, nodes: Mask) -> sparse.csr_matrix:
    inner = nodes[graph.first] & nodes[graph.second]
    ends = (graph.first[inner], graph.second[inner])
    return sparse.csr_matrix((np.ones(inner.sum()), ends), (graph.nodes, graph.nodes))
