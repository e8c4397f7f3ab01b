"""Bounds that respect connectedness, by dual ascent. "Moats" is Goemans and Williamson's word.

The cut x_i ≤ Σ_{j ∈ N(S)} x_j holds for each cell i of a set S without the root. Relaxed with a
multiplier y ≥ 0, it takes y from the weight of i, and adds y to that of each cell round S.

Give each cell a weight: its gain, less a price on size. A zone that holds a cell of a cluster of
positive weights, and is not confined to it, also holds a cell of the ring round it. So the cluster
may hand the same amount to every cell of its ring, and no such zone's total falls. Clusters do
that, absorbing the ring cells that reach zero, until they have nothing left or meet the root.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from ...arrays import Floats
from ...control import Control

_SIDES = ndimage.generate_binary_structure(2, 1)


@dataclass(frozen=True)
class Moats:
    # Flat. With a root, no connected zone that holds it has a lower total by these weights.
    weights: Floats
    # Flat. Without a root, no connected zone that holds a cell has a total above its entry.
    ceilings: Floats


def grow_moats(
    weights: Floats, root: int | None, control: Control, max_work: float = math.inf
) -> Moats | None:
    """`weights` is a raster with −∞ on closed cells and all round its border.

    Gives None if it takes more than `max_work` steps, or time runs out.
    """
    width, flat = weights.shape[1], weights.ravel().copy()
    seeds = flat >= 0
    if root is not None:
        seeds[root] = True
    labelled, count = ndimage.label(seeds.reshape(weights.shape), _SIDES)
    labels = labelled.ravel()
    members = np.flatnonzero(seeds)
    wealth = np.bincount(labels[members], np.maximum(flat[members], 0), count + 1)
    home = 0 if root is None else int(labels[root])
    steps = (-width, -1, 1, width)

    rings: list[set[int]] = [set() for _ in range(count + 1)]
    around = (members[:, None] + steps).ravel()
    is_ring = ~seeds[around] & (flat[around] > -math.inf)
    for label, cell in zip(
        np.repeat(labels[members], 4)[is_ring].tolist(), around[is_ring].tolist()
    ):
        rings[label].add(cell)

    weight: Any = flat.data  # Memory views index faster than arrays do.
    owner = labels.data
    leader = list(range(count + 1))
    purse: list[float] = wealth.tolist()
    left: list[float] = wealth.tolist()  # to each first cluster; a group's purse is their sum
    donors = [[label] for label in range(count + 1)]
    # The history of merges, as a tree: a group that pays becomes the child of what it turns into.
    node, parent, paid = list(range(count + 1)), [0] * (count + 1), [0.0] * (count + 1)
    joined: dict[int, int] = {}

    def find(label: int) -> int:
        while leader[label] != label:
            leader[label] = label = leader[leader[label]]
        return label

    heap = [(len(rings[label]), label) for label in range(1, count + 1) if label != home]
    heapq.heapify(heap)
    work = 0
    while heap:
        size, label = heapq.heappop(heap)
        if leader[label] != label or label == home or purse[label] <= 0:
            continue
        ring = rings[label]
        work += size + 4
        if work > max_work or (size > 500 and control.expired()):
            return None
        amount = min(purse[label], -max(map(weight.__getitem__, ring), default=-math.inf))
        paid[node[label]] += amount
        _spend(amount, donors[label], left)
        purse[label] -= amount
        full = []
        for cell in ring:
            weight[cell] = raised = weight[cell] + amount
            if raised >= 0:
                full.append(cell)
        if not full:
            continue
        parent[node[label]] = node[label] = len(parent)
        parent.append(0)
        paid.append(0.0)
        ring.difference_update(full)
        for cell in full:
            owner[cell], joined[cell] = label, node[label]
        reached_home = False
        for cell in full:
            for step in steps:
                if not owner[cell + step]:
                    if weight[cell + step] > -math.inf:
                        ring.add(cell + step)
                elif (other := find(owner[cell + step])) == home:
                    reached_home = True
                elif other != label:
                    leader[other], parent[node[other]] = label, node[label]
                    purse[label] += purse[other]
                    donors[label] += donors[other]
                    ring.update(each for each in rings[other] if not owner[each])
        if reached_home:
            leader[label] = home
        else:
            heapq.heappush(heap, (len(ring), label))

    flat[members] *= np.divide(left, wealth, np.ones(count + 1), where=wealth > 0)[labels[members]]
    if root is not None:
        return Moats(flat, flat)
    for child in range(len(parent) - 1, 0, -1):
        paid[child] += paid[parent[child]]
    ceilings = flat.copy()
    ceilings[members] = np.array(paid)[labels[members]]
    ceilings[list(joined)] = [paid[each] for each in joined.values()]
    return Moats(flat, ceilings)


def _spend(amount: float, donors: list[int], left: list[float]) -> None:
    while donors and left[donors[-1]] <= amount:
        amount -= left[donors[-1]]
        left[donors.pop()] = 0.0
    if donors:
        left[donors[-1]] -= amount
