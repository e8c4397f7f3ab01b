"""Turns any selection into one that keeps the rules on parts, holes and radius."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, Mask
from ...control import Control
from .. import tuning
from ..model import Model


def repair_shape(
    model: Model, selected: Mask, fixed_out: Mask, centre: int | None, control: Control
) -> Mask | None:
    """It may drop units that a target needs. None if it finds no way."""
    graph, rules = model.graph, model.rules
    selected = selected | model.locked_in
    if centre is not None:
        selected[centre] = True
    for _ in range(tuning.SHAPE_ATTEMPTS):
        control.check()
        if centre is not None:
            fixed_out = fixed_out | np.isinf(
                graph.steps(~fixed_out, centre, model.rules.longest_radius)
            )
        selected = selected & ~fixed_out
        if rules.one_part:
            selected = joined(model, selected, fixed_out, centre, control)
        if centre is not None:
            selected = _within_radius(model, selected, fixed_out, centre)
        if not selected[model.locked_in].all():
            return None
        if not rules.no_holes:
            return selected
        labels = graph.groups(graph.rest(selected))
        holes = (labels >= 0) & ~np.isin(labels, labels[model.exits])
        stuck = np.isin(labels, labels[holes & fixed_out])
        if not holes.any():
            return selected
        selected = selected | (holes & ~stuck)
        if stuck.any():
            control.check()
            channels = _channels(model, selected, np.where(stuck, labels, -1), centre)
            if channels is None:
                return None
            fixed_out = fixed_out | channels
    return None


def cheapest_paths(
    model: Model, toll: Floats, passable: Mask, starts: Ints
) -> tuple[Floats, Ints, Ints]:
    """For each node: the least toll from any start, the node before it, and that start."""
    steps = model.graph.within(passable)
    steps.data = (toll + 1e-6 * (toll[passable].mean() or 1.0))[steps.indices]
    return csgraph.dijkstra(steps, indices=starts, min_only=True, return_predecessors=True)


def path_to(node: int, before: Ints) -> list[int]:
    path = []
    while node >= 0:
        path.append(node)
        node = int(before[node])
    return path


def corridor_toll(model: Model, selected: Mask) -> Floats:
    """What a unit adds as part of a corridor, which leaves about half of its outline open."""
    toll = np.maximum(model.cost, 0) + model.boundary_weight * model.graph.outlines / 2
    return np.where(selected, 0.0, toll)


def joined(
    model: Model,
    selected: Mask,
    fixed_out: Mask,
    centre: int | None,
    control: Control,
    share: float = 1.0,
) -> Mask:
    """A prize-collecting Steiner heuristic: joins the parts by a spanning tree of cheapest paths,
    and drops those that are not worth their path.

    A part is worth this share of what it costs.
    """
    graph = model.graph
    labels = graph.groups(selected)
    parts, part = np.unique(labels, return_inverse=True)
    if (parts >= 0).sum() <= 1:
        return selected
    worth = share * np.bincount(part, corridor_toll(model, ~selected))
    worth[part[model.locked_in]] = np.inf
    main = part[centre] if centre is not None else 1 + int(worth[1:].argmax())
    toll = corridor_toll(model, selected)
    control.check()
    distance, before, start = cheapest_paths(model, toll, ~fixed_out, np.flatnonzero(selected))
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


def _within_radius(model: Model, selected: Mask, fixed_out: Mask, centre: int) -> Mask:
    """Gives locked-in units that lie too far a shortest path, and drops what else lies too far."""
    graph, radius = model.graph, model.rules.longest_radius
    depth = graph.steps(selected, centre, radius)
    late = np.flatnonzero(model.locked_in & np.isinf(depth))
    if len(late):
        toll = 1 + ~selected / graph.nodes
        before = cheapest_paths(model, toll, ~fixed_out, np.array([centre]))[1]
        selected = selected.copy()
        for unit in late.tolist():
            selected[path_to(unit, before)] = True
        depth = graph.steps(selected & ~fixed_out, centre, radius)
    return np.isfinite(depth)


def _channels(model: Model, selected: Mask, holes: Ints, centre: int | None) -> Mask | None:
    """The nodes to keep clear, so that each hole that cannot be filled opens to the outside."""
    passable = model.graph.rest(model.locked_in)
    if centre is not None:
        passable[centre] = False
    exits = np.flatnonzero(model.exits)
    distance, before, _ = cheapest_paths(model, selected * 1.0, passable, exits)
    channels = np.zeros_like(selected)
    for hole in np.unique(holes[holes >= 0]):
        node = int(np.argmax((holes == hole) * (1 + model.locked_out)))
        if np.isinf(distance[node]):
            return None
        channels[path_to(node, before)] = True
    return channels
