"""Minimum cuts by PyMaxflow, or else SciPy. Neither can be interrupted, so long ones run apart."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Mask
from ..control import Control
from ..space.units import UnitGraph
from .child import Child
from .packages import advise_on_speed, importable
from .worker.cutting import Cutter

MOST_AT_HAND = {True: 150_000, False: 15_000}  # nodes, with and without PyMaxflow


class MinCut:
    """A context manager."""

    def __init__(self, graph: UnitGraph, control: Control) -> None:
        self._graph, self._fast = graph, importable("maxflow")
        self._cutter: Cutter | None = None
        self._child = Child()
        if not self._fast and graph.nodes > MOST_AT_HAND[False]:
            advise_on_speed(control)

    def __enter__(self) -> MinCut:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.close()

    def cut(
        self, gains: Floats, weight: float, control: Control, extra: Floats | None = None
    ) -> tuple[Mask, float] | None:
        """Maximises Σ gain·x − weight·perimeter. Also gives how much rounding may have lost.

        `extra` is a further cost of cutting each border. None if time runs out.
        """
        graph, length = self._graph, None
        if extra is not None and extra.any():
            length, weight = weight * graph.length + extra, 1.0
        if not weight or not len(graph.length):
            return gains > 0, 0.0
        stated = (graph.nodes, graph.first, graph.second, graph.length, self._fast)
        with np.errstate(over="ignore"):
            gains = gains / weight
        if graph.nodes > MOST_AT_HAND[self._fast]:
            found = self._child.cut(stated, gains, length, control)
        else:
            self._cutter = self._cutter or Cutter(*stated)
            found = self._cutter.cut(gains, length)
        control.check()
        return None if found is None else (found[0], weight * found[1])
