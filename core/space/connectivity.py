"""Connectivity on any graph of units, given as a list of neighbours for each unit."""

from __future__ import annotations

import heapq
from collections.abc import Container, Iterator, Sequence

import numpy as np

from ..arrays import Ints

Graph = Sequence[Sequence[int]]

VIOLATION = 0.02  # A cut broken by less than this moves the bound too little to pay for its row.
NEAR_MISS = 0.3  # A ring this much too heavy may still cut, once its inner side is left out.
CUTS_PER_RING = 4


def grid_graph(cells: Ints, width: int) -> Graph:
    """The graph of cells that share a side; units are positions in `cells`."""
    rows, columns = np.divmod(cells, width)
    stride = width + 1  # A spare column keeps the ends of two rows apart.
    keys = (rows * stride + columns).tolist()
    unit = {key: position for position, key in enumerate(keys)}
    steps = (-stride, -1, 1, stride)
    return [[unit[key + step] for step in steps if key + step in unit] for key in keys]


def reachable(graph: Graph, start: int, blocked: Container[int] = ()) -> set[int]:
    seen, stack = {start}, [start]
    while stack:
        for unit in graph[stack.pop()]:
            if unit not in seen and unit not in blocked:
                seen.add(unit)
                stack.append(unit)
    return seen


def cut_units(graph: Graph) -> set[int]:
    """The units without which a connected graph falls apart."""
    depth, low = [-1] * len(graph), [0] * len(graph)
    depth[0] = 0
    stack, found, branches = [(0, iter(graph[0]))], set(), 0
    while stack:
        unit, rest = stack[-1]
        for other in rest:
            if depth[other] < 0:
                depth[other] = low[other] = depth[unit] + 1
                stack.append((other, iter(graph[other])))
                break
            low[unit] = min(low[unit], depth[other])
        else:
            stack.pop()
            if stack:
                parent = stack[-1][0]
                low[parent] = min(low[parent], low[unit])
                if parent == 0:
                    branches += 1
                elif low[unit] >= depth[parent]:
                    found.add(parent)
    return found | {0} if branches > 1 else found


def rooted_cuts(graph: Graph, root: int, x: Sequence[float]) -> Iterator[tuple[int, list[int]]]:
    """Pairs (i, S), where S separates unit i from the root and x breaks x_i ≤ Σ_S x.

    At a whole-numbered x it finds one for every part that lacks the root.
    """
    width = _widest_paths(graph, root, x)
    doubtful = [unit for unit, value in enumerate(x) if value > width[unit] + VIOLATION]
    covered: set[int] = set()
    for unit in sorted(doubtful, key=lambda each: -x[each]):
        if unit in covered:
            continue
        inside, ring = _lightest_ring(graph, root, unit, x)
        covered |= inside
        if not inside or sum(x[each] for each in ring) > x[unit] + NEAR_MISS:
            continue
        outside = reachable(graph, root, ring)
        ring_to_root = sorted(each for each in ring if not outside.isdisjoint(graph[each]))
        weight = sum(x[each] for each in ring_to_root)
        for each in heapq.nlargest(CUTS_PER_RING, inside, key=x.__getitem__):
            if x[each] > weight + VIOLATION:
                yield each, ring_to_root


def _widest_paths(graph: Graph, root: int, x: Sequence[float]) -> list[float]:
    """For each unit, the greatest t such that units with x ≥ t join it to the root."""
    width = [0.0] * len(graph)
    width[root] = 1.0
    heap = [(-1.0, root)]
    while heap:
        reached, unit = heapq.heappop(heap)
        for other in graph[unit]:
            through = min(-reached, x[other])
            if through > width[other] + 1e-9:
                width[other] = through
                heapq.heappush(heap, (-through, other))
    return width


def _lightest_ring(
    graph: Graph, root: int, start: int, x: Sequence[float]
) -> tuple[set[int], set[int]]:
    """Grows a group from `start` by greatest x, and keeps the one whose ring weighs least."""
    order, seen = [], {start}
    heap = [(-x[start], start)]
    weight, least, size = x[start], np.inf, 0
    while heap and -heap[0][0] > 1e-6 and root not in graph[heap[0][1]]:
        _, unit = heapq.heappop(heap)
        order.append(unit)
        weight -= x[unit]
        for other in graph[unit]:
            if other not in seen:
                seen.add(other)
                weight += x[other]
                heapq.heappush(heap, (-x[other], other))
        if weight < least - 1e-9:
            least, size = weight, len(order)
        if weight > least + 2 and x[unit] < 1 - 1e-6:  # A whole part is always followed to its end.
            break
    inside = set(order[:size])
    ring = {other for unit in order[:size] for other in graph[unit]} - inside
    return inside, ring
