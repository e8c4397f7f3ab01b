"""Checks a solution against the problem, sharing no code with the search."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..control import Control
from ..errors import Message, require
from ..space.shape import Shape, measure, window_of
from .problem import Solution, Zone, ZoningProblem

TILES = 20  # a side. They rule out nearly every centre of a large zone.
CHUNK = 100_000  # distances at a time, so that they stay in the processor's cache


@dataclass(frozen=True)
class MeasuredZone:
    zone: Zone
    shape: Shape


def checked(problem: ZoningProblem, solution: Solution, control: Control) -> list[MeasuredZone]:
    """The solution's zones with their shapes. Raises unless every rule and figure holds."""
    plan, proof = solution.plan, solution.proof
    require(len(plan.zones) == problem.zones, Message("it has the wrong number of zones"))
    measured = [_checked_zone(problem, zone, control) for zone in plan.zones]
    cells = np.concatenate([zone.cells for zone in plan.zones])
    require(len(np.unique(cells)) == len(cells), Message("a cell is used twice"))
    interest = math.fsum(zone.interest for zone in plan.zones)
    spread = math.fsum(zone.spread for zone in plan.zones)
    size = float(np.abs(problem.interest[np.divmod(cells, problem.width)]).sum())
    require(
        _agree(interest, plan.interest, size) and _agree(spread, plan.spread, spread),
        Message("its totals are not the sums of its zones"),
    )
    weight = 1.0 if solution.weight is None else solution.weight
    objective = weight * interest - (1 - weight) * spread
    size = weight * size + (1 - weight) * spread
    require(_agree(objective, proof.objective, size), Message("its objective is misreported"))
    beaten = proof.bound is not None and proof.bound < objective - 1e-6 * size
    require(not beaten, Message("it is better than its own bound"))
    return measured


def _checked_zone(problem: ZoningProblem, zone: Zone, control: Control) -> MeasuredZone:
    cells = zone.cells
    require(problem.min_cells <= len(cells) <= problem.max_cells, Message("a zone's size is wrong"))
    on_grid = cells.min() >= 0 and cells.max() < problem.feasible.size
    rows, columns = np.divmod(cells, problem.width)
    require(on_grid and problem.feasible[rows, columns].all(), Message("a cell is not feasible"))
    shape = measure(window_of(cells, problem.width)[0])
    require(shape.parts == 1 or not problem.connected, Message("a zone is in several pieces"))
    values = problem.interest[rows, columns].astype(float)
    require(
        _agree(math.fsum(values), zone.interest, float(np.abs(values).sum())),
        Message("a zone's interest is misreported"),
    )
    aspects = np.broadcast_to(problem.aspect, problem.feasible.shape)[rows, columns]
    points = np.column_stack([rows, columns]).astype(float)
    spreads = _spreads(points, aspects, zone.spread * (1 + 1e-6), control)
    from_centre = spreads[cells == zone.centre]
    require(
        len(from_centre) == 1
        and _agree(from_centre[0], zone.spread, zone.spread)
        and _agree(spreads.min(), zone.spread, zone.spread),
        Message("a zone's spread is not that from its best centre"),
    )
    return MeasuredZone(zone, shape)


def _spreads(points: Floats, aspects: Floats, enough: float, control: Control) -> Floats:
    """From each point as the centre. One that is above `enough` may be only a lower bound."""

    def sums(centres: Ints, others: Floats, counts: Floats) -> Floats:
        found = np.zeros(len(centres))
        for start in range(0, len(centres), step := 1 + CHUNK // len(others)):
            control.check()
            some = centres[start : start + step, None]
            down, across = (points[some, axis] - others[:, axis] for axis in (0, 1))
            squares = down * down / aspects[some] + across * across * aspects[some]
            found[start : start + step] = np.sqrt(squares) @ counts
        return found

    # Jensen: the cells of a tile are, in sum, no nearer than if all lay at their mean.
    tiles = points // (1 + np.ptp(points, axis=0) // TILES) @ (TILES + 1, 1)
    _, tile, counts = np.unique(tiles, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(tile, each) / counts for each in points.T])
    spreads = sums(np.arange(len(points)), means, counts * 1.0)
    close = np.flatnonzero(spreads <= enough)
    spreads[close] = sums(close, points, np.ones(len(points)))
    return spreads


def _agree(first: float, second: float, size: float) -> bool:
    return bool(abs(first - second) <= 1e-9 * size)
