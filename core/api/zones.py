"""zone_activity"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ZonewrightError
from ..space.distances import Features, check_limits
from ..space.footprint import Shapes, mask_edges, outline
from ..space.ground import FlatGround
from ..zoning.capacity import check_sizes
from ..zoning.feasible import KINDS, Activity, DistanceRules, feasible_area, warn_of_no_layer
from ..zoning.job import ZoningRequest, zone
from ..zoning.problem import ZoningProblem
from .arguments import flag, limit, mask, number, number_list, raster, whole
from .call import Call, alternative_settings
from .results import Result, solution_of


def zone_activity(
    interest: ArrayLike,
    *,
    ports: ArrayLike | None = None,
    ports_min_distance: float = 0,
    ports_max_distance: float | None = None,
    lanes: ArrayLike | None = None,
    lanes_min_distance: float = 0,
    lanes_max_distance: float | None = None,
    restricted: ArrayLike | None = None,
    restricted_min_distance: float = 0,
    restricted_max_distance: float | None = None,
    max_distance_rule: int = 0,
    clearance: int = 0,
    cell_size: float | None = None,
    zones: int = 1,
    min_cells: int = 3,
    max_cells: int = 20,
    connected: bool = True,
    method: int = 0,
    front_points: int = 10,
    lambdas: Sequence[float] | float | str = (0.25, 0.5, 0.75),
    alternatives: int = 0,
    alternative_method: int = 0,
    max_loss: float = 10,
    min_loss: float = 0,
    min_difference: int | None = None,
    time_limit: float = 300,
    optimality_gap: float = 0.1,
    solver: int = 0,
    seed: int = 0,
) -> Result:
    """Finds the zones that trade interest against spread, clear of other activities.

    Cells are square, and `cell_size` is their side in metres; unset, distances are in cell sides.
    The other keywords are the parameters of zonewright:zoneactivity.

    Raises ZonewrightError for bad input, and where there is no room for the zones.
    """
    call = Call(time_limit, optimality_gap, solver, seed)
    sizes = (
        whole("zones", zones, 1),
        whole("min_cells", min_cells, 1),
        whole("max_cells", max_cells, 1),
    )
    check_sizes(*sizes)
    request = ZoningRequest(
        number_list("lambdas", lambdas, 0, 1) if whole("method", method, most=1) else [],
        whole("front_points", front_points),
        alternative_settings(alternatives, alternative_method, max_loss, min_loss, min_difference),
        call.gap_percent,
    )
    values = raster("interest", interest)
    activities = []
    for key, cells, least, greatest in (
        ("ports", ports, ports_min_distance, ports_max_distance),
        ("lanes", lanes, lanes_min_distance, lanes_max_distance),
        ("restricted", restricted, restricted_min_distance, restricted_max_distance),
    ):
        kind = KINDS[key.upper()]
        limits = number(f"{key}_min_distance", least), limit(f"{key}_max_distance", greatest)
        check_limits(kind, *limits)
        if cells is not None:
            covered = mask(key, cells, values.shape)
            edge = outline(Shapes.of(edges=[mask_edges(covered)]))
            activities.append(Activity(kind, covered, [Features(edge, *limits)]))
        elif limits != (0, math.inf):
            warn_of_no_layer(kind, call.control)
    side = 1.0 if cell_size is None else number("cell_size", cell_size, least=1e-9)
    ground = FlatGround((values.shape[0], values.shape[1]), (side, 0.0), (0.0, -side))
    rules = DistanceRules(
        near_every=whole("max_distance_rule", max_distance_rule, most=1) == 1,
        between_centres=whole("clearance", clearance, most=1) == 1,
    )
    feasible = feasible_area(~np.isnan(values), ground, activities, rules, call.control)
    if not feasible.study_cells:
        raise ZonewrightError('The layer "{name}" has no data.', name="interest")
    if not feasible.cells:
        raise ZonewrightError("{why}", why=feasible.why_empty())
    problem = ZoningProblem(values, feasible.mask, *sizes, flag("connected", connected))
    with call.solver() as chosen:
        found = zone(problem, request, chosen, call.control)
    solutions = []
    for each in found.solutions:
        plan, labels = each.plan, np.zeros(values.shape, np.int32)
        for label, part in enumerate(plan.zones, 1):
            labels.flat[part.cells] = label
        measures = {"cells": len(plan.cells), "interest": plan.interest, "spread": plan.spread}
        solutions.append(
            solution_of(
                plan.cells,
                values.shape,
                each.proof,
                **measures,
                **{"lambda": each.weight},
                zone=labels,
            )
        )
    return call.result(solutions, found.status)
