"""Which units touch the outside, where the boundary file does not say."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Ints
from ..control import Control
from ..errors import Message
from ..space.units import UnitGraph


def with_outer_edges(
    graph: UnitGraph, on_the_edge: Callable[[], Ints | None], control: Control
) -> UnitGraph:
    """Joins each group of units that has no outer edge to the outside, by borders of no length.

    `on_the_edge` gives those that a map shows there, if there is a map.
    """
    labels = graph.groups(np.ones(graph.nodes, bool))
    adrift, degree = labels != labels[graph.outside], np.diff(graph.borders.indptr)
    if not adrift.any():
        return graph
    if (drawn := on_the_edge()) is None:
        edge = degree < np.bincount(degree[adrift]).argmax()
        how = Message("those with fewer neighbours than most")
    else:
        edge, how = np.isin(np.arange(graph.nodes), drawn), Message("those on the edge of the map")
    edge = adrift & (edge | ~np.isin(labels, labels[edge]))
    text = "The boundary file lacks outer edges, so the units beside the outside are {how}."
    control.warn(Message(text, how=how))
    units = np.flatnonzero(edge)
    first, second = (
        np.append(graph.first, units),
        np.append(graph.second, 0 * units + graph.outside),
    )
    return UnitGraph(graph.units, graph.nodes, first, second, np.append(graph.length, 0.0 * units))
