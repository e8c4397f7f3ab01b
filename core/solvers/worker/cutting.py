"""Minimum cuts on one graph, for gains that change. It runs in the worker or in the parent."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


class Cutter:
    """Maximises Σ gain·x − Σ length·|x_first − x_second| over x in {0, 1}."""

    def __init__(self, nodes: int, first: Any, second: Any, length: Any, fast: bool) -> None:
        self._nodes, self._first, self._second = nodes, first, second
        self._usual, self._fast = length, fast
        self._length: Any = None

    def cut(self, gains: Any, length: Any = None) -> tuple[Any, float]:
        """The selection, and how much better the best one may be for rounding.

        Lengths that are given hold for this cut alone.
        """
        if (length := self._usual if length is None else length) is not self._length:
            self._lay(length)
        clipped = np.clip(gains, -self._most, self._most)
        selected, rounding = (
            self._mended(clipped) if self._fast else self._in_whole_numbers(clipped)
        )
        return np.where(clipped == gains, selected, gains > 0), rounding

    def _lay(self, length: Any) -> None:
        nodes, first, second = self._nodes, self._first, self._second
        outlines = np.bincount(first, length, nodes) + np.bincount(second, length, nodes)
        # A greater gain settles a node whatever its neighbours do, so it can be cut down to this.
        self._most = 1.001 * outlines + 1e-3 * (outlines.mean() or 1.0)
        self._length, self._last = length, np.zeros(nodes)
        self._network: Any = None  # The old one goes before the new one takes its memory.
        if self._fast:
            import maxflow

            self._network = maxflow.GraphFloat(nodes, len(first))
            self._ids = self._network.add_nodes(nodes)
            self._network.add_edges(first, second, length, length)

    def _mended(self, gains: Any) -> tuple[Any, float]:
        """The last flow is kept, and only mended."""
        change, self._last = gains - self._last, gains
        self._network.add_grid_tedges(self._ids, np.maximum(change, 0), np.maximum(-change, 0))
        self._network.maxflow()
        return ~self._network.get_grid_segments(self._ids), 1e-13 * float(self._most.sum())

    def _in_whole_numbers(self, gains: Any) -> tuple[Any, float]:
        """Capacities are rounded down, so the flow fits the true ones, and bounds every cut."""
        source, nodes = len(gains), np.arange(len(gains))
        scale, up = 2.0**29 / self._most.max(), gains > 0
        tails = np.concatenate([self._first, self._second, np.where(up, source, nodes)])
        heads = np.concatenate([self._second, self._first, np.where(up, nodes, source + 1)])
        room = (np.concatenate([self._length, self._length, np.abs(gains)]) * scale).astype(
            np.int32
        )
        ends = (tails.astype(np.int32), heads.astype(np.int32))
        network = sparse.csr_matrix((room, ends), (source + 2,) * 2)
        found = csgraph.maximum_flow(network, source, source + 1)
        flow = sparse.csr_matrix(found.flow if hasattr(found, "flow") else found.residual)
        reached = csgraph.breadth_first_order(
            (network - flow) > 0, source, return_predecessors=False
        )
        selected = np.zeros(source + 2, bool)
        selected[reached] = True
        selected = selected[:source]
        value = np.abs(gains[selected != up]).sum()
        value += self._length[selected[self._first] != selected[self._second]].sum()
        return selected, max(0.0, float(value - flow[source].data.sum(dtype=np.int64) / scale))
