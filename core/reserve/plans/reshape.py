"""Turns any selection into one that keeps the rules on parts, holes and radius."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ..problem import ReserveProblem

ATTEMPTS = 6


def reshaped(
    problem: ReserveProblem, selected: Mask, barred: Mask, centre: int | None, control: Control
) -> Mask | None:
    """It may drop units that a target needs. None if it finds no way."""
    graph, rules = problem.graph, problem.rules
    selected = selected | problem.locked_in
    if centre is not None:
        selected[centre] = True
    for _ in range(ATTEMPTS):
        control.check()
        if centre is not None:
            barred = barred | np.isinf(graph.steps(~barred, centre, problem.longest_radius))
        selected = selected & ~barred
        if rules.one_part:
            selected = joined(problem, selected, barred, centre, control)
        if centre is not None:
            selected = _within_radius(problem, selected, barred, centre)
        if not selected[problem.locked_in].all():
            return None
        if not rules.no_holes:
            return selected
        labels = graph.groups(~selected)
        holes = ~selected & ~np.isin(labels, labels[problem.exits])
        stuck = np.isin(labels, labels[holes & barred])
        if not holes.any():
            return selected
        selected = selected | (holes & ~stuck)
        if stuck.any():
            control.check()
            channels = _channels(problem, selected, np.where(stuck, labels, -1), centre)
            if channels is None:
                return None
            barred = barred | channels
    return None


def cheapest_paths(
    problem: ReserveProblem, toll: Floats, passable: Mask, starts: Ints
) -> tuple[Floats, Ints, Ints]:
    """For each node: the least toll from any start, the node before it, and that start."""
    steps = problem.graph.within(passable)
    steps.data = (toll + 1e-6 * (toll[passable].mean() or 1.0))[steps.indices]
    return csgraph.dijkstra(steps, indices=starts, min_only=True, return_predecessors=True)


def path_to(node: int, before: Ints) -> list[int]:
    path = []
    while node >= 0:
        path.append(node)
        node = int(before[node])
    return path


def corridor_toll(problem: ReserveProblem, selected: Mask) -> Floats:
    """What a unit adds as part of a corridor, which leaves about half of its outline open."""
    toll = problem.cost + problem.boundary_weight * problem.graph.outlines / 2
    return np.where(selected, 0.0, toll)


def joined(
    problem: ReserveProblem,
    selected: Mask,
    barred: Mask,
    centre: int | None,
    control: Control,
    share: float = 1.0,
) -> Mask:
    """Joins the parts by a spanning tree of cheapest paths, and drops those not worth their path.

    A part is worth this share of what it costs.
    """
    graph = problem.graph
    labels = graph.groups(selected)
    parts, part = np.unique(labels, return_inverse=True)
    if (parts >= 0).sum() <= 1:
        return selected
    worth = share * np.bincount(part, corridor_toll(problem, ~selected))
    worth[part[problem.locked_in]] = np.inf
    main = part[centre] if centre is not None else 1 + int(worth[1:].argmax())
    toll = corridor_toll(problem, selected)
    control.check()
    distance, before, start = cheapest_paths(problem, toll, ~barred, np.flatnonzero(selected))
    control.check()
    a, b = graph.first, graph.second
    nearest = np.where(start >= 0, part[np.maximum(start, 0)], 0)
    meets = np.flatnonzero((nearest[a] != nearest[b]) & (nearest[a] > 0) & (nearest[b] > 0))
    meets = meets[np.argsort((distance[a] + distance[b])[meets], kind="stable")]
    low, high = np.sort([nearest[a[meets]], nearest[b[meets]]], axis=0)
    first = np.sort(np.unique(low * len(parts) + high, return_index=True)[1])
    # Ranks stand in for the tolls: they give the same tree, and name its links.
    links = sparse.csr_matrix((first + 1.0, (low[first], high[first])), (len(parts),) * 2)
    tree = csgraph.minimum_spanning_tree(links)
    order, above = csgraph.breadth_first_order(tree, main, directed=False)
    lower = order[1:]
    ranks = np.asarray((tree + tree.T)[lower, above[lower]]).ravel() if len(lower) else np.zeros(0)
    link = dict(zip(lower.tolist(), meets[ranks.astype(int) - 1].tolist()))
    for each in lower[::-1].tolist():
        worth[each] -= distance[a[link[each]]] + distance[b[link[each]]]
        worth[above[each]] += max(0.0, worth[each])
    kept = np.arange(len(parts)) == main
    paths = np.zeros_like(selected)
    for each in lower.tolist():
        if kept[above[each]] and worth[each] >= 0:
            kept[each] = True
            paths[path_to(int(a[link[each]]), before) + path_to(int(b[link[each]]), before)] = True
    return paths | kept[part]


def _within_radius(problem: ReserveProblem, selected: Mask, barred: Mask, centre: int) -> Mask:
    """Gives locked-in units that lie too far a shortest path, and drops what else lies too far."""
    graph, radius = problem.graph, problem.longest_radius
    depth = graph.steps(selected, centre, radius)
    late = np.flatnonzero(problem.locked_in & np.isinf(depth))
    if len(late):
        toll = 1 + ~selected / graph.nodes
        before = cheapest_paths(problem, toll, ~barred, np.array([centre]))[1]
        selected = selected.copy()
        for unit in late.tolist():
            selected[path_to(unit, before)] = True
        depth = graph.steps(selected & ~barred, centre, radius)
    return np.isfinite(depth)


def _channels(
    problem: ReserveProblem, selected: Mask, holes: Ints, centre: int | None
) -> Mask | None:
    """The nodes to keep clear, so that each hole that cannot be filled opens to the outside."""
    passable = ~problem.locked_in
    if centre is not None:
        passable[centre] = False
    exits = np.flatnonzero(problem.exits)
    distance, before, _ = cheapest_paths(problem, selected * 1.0, passable, exits)
    channels = np.zeros_like(selected)
    for hole in np.unique(holes[holes >= 0]):
        node = int(np.argmax((holes == hole) * (1 + problem.locked_out)))
        if np.isinf(distance[node]):
            return None
        channels[path_to(node, before)] = True
    return channels
