"""Cuts for one part and for no holes: a side that lies on both sides of a barrier enters it."""

from __future__ import annotations

import numpy as np

from ...arrays import Mask
from ..problem import ReserveProblem
from .side import Barrier, Side


def around_groups(problem: ReserveProblem, side: Side, level: float, root: int) -> list[Barrier]:
    """The nodes beside each group of v > level that is cut off, less those that wall nothing."""
    graph = problem.graph
    labels = graph.groups(side.value > level)
    anchors = labels[root] if side.reserve else labels[problem.exits]
    apart = np.setdiff1d(labels[labels >= 0], anchors)[:40]
    if not len(apart):
        return []
    groups = labels == apart[:, None]
    rings = (graph.adjacent @ groups.T).T.astype(bool) & ~groups & ~side.closed
    beyond = graph.groups(~rings & ~side.closed)
    far = ~rings & ~groups & ~side.closed
    if side.reserve:
        far &= beyond == beyond[:, [root]]
    else:
        far &= np.isin(beyond, beyond[:, problem.exits])
    rings &= (graph.adjacent @ far.T).T.astype(bool)
    peaks = np.where(groups, side.value, -1).argmax(axis=1)
    return [(int(peak), np.flatnonzero(ring).tolist()) for peak, ring in zip(peaks, rings)]


def add_cuts(
    problem: ReserveProblem,
    side: Side,
    taken: Mask,
    barriers: list[Barrier],
    least_violation: float,
) -> None:
    """Finds what each barrier really separates, so the cuts are valid whatever proposed it."""
    if not barriers:
        return
    passable = np.tile(~side.closed, (len(barriers), 1))
    for row, (_, nodes) in zip(passable, barriers):
        row[nodes] = False
    labels = problem.graph.groups(passable)
    peaks = [peak for peak, _ in barriers]
    inside = passable & (labels == labels[np.arange(len(peaks)), peaks][:, None])
    if side.reserve:
        beyond = passable & ~inside
        rivals = np.where(beyond, side.value, -1).argmax(axis=1).tolist()
        inside_will_do = _could_hold_all(problem, taken, inside)
        beyond_will_do = _could_hold_all(problem, taken, beyond)
    for row, (peak, nodes) in enumerate(barriers):
        if not inside[row, peak]:
            continue
        nodes = [node for node in nodes if not side.closed[node]]
        if side.reserve:
            ends = [peak] if beyond_will_do[row] else []
            if inside_will_do[row]:
                if not beyond[row, rivals[row]]:
                    continue
                ends.append(rivals[row])
            side.add(nodes, ends, least_violation)
        elif not inside[row, problem.exits].any():
            side.add(nodes, [peak], least_violation)


def _could_hold_all(problem: ReserveProblem, taken: Mask, areas: Mask) -> Mask:
    """Whether each area could hold the whole reserve."""
    enough = problem.needed <= (problem.amounts @ areas.T).T
    return enough.all(axis=1) & areas[:, taken].all(axis=1) & areas.any(axis=1)
