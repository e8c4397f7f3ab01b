"""The report of a reserve that was designed, or of a plan that was measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..control import Control
from ..errors import Translate
from ..portfolio.comparison import Comparison
from ..proof import Proof, weakest_status
from ..reserve.measures import Measures
from ..reserve.problem import ReserveProblem
from ..reserve.targets import Targets
from ..space.ground import Ground
from . import colours
from .maps import Mapper
from .page import Facts, fill
from .plots import numbered_plot
from .portfolio import portfolio_section

MAX_MAPS = 60


@dataclass(frozen=True)
class Plan:
    units: Ints
    measures: Measures
    area_km2: float | None
    proof: Proof | None = None  # unset for a plan that was only measured
    weights: tuple[float, float] | None = None  # on a front, the β for which it is best


@dataclass(frozen=True)
class ReserveReport:
    problem: ReserveProblem
    targets: Targets
    picture: tuple[Ground, Ints] | None  # with the unit in each cell, or −1
    plans: Sequence[Plan]
    plain: Plan | None  # the best without the shape rules
    comparison: Comparison | None
    facts: Facts


def reserve_html(report: ReserveReport, translate: Translate, control: Control) -> str:
    mapper = None if report.picture is None else _mapper(report.problem, *report.picture)

    def row(plan: Plan, mapped: bool) -> dict[str, object]:
        control.check()
        if mapper is None or not mapped:
            return {"plan": plan, "map": None}
        shapes = mapper.shapes(plan.units, colours.RESERVE)
        return {"plan": plan, "map": mapper.map(mapper.whole_window(), shapes, shapes)}

    comparison, plot = report.comparison, None
    portfolio = portfolio_section(comparison, mapper, translate, control)
    if comparison is not None and not comparison.same_objective:
        plot = numbered_plot(
            [(each.measures.perimeter, each.measures.cost) for each in report.plans],
            [not each.status.falls_short for each in comparison.proofs],
            translate("Perimeter"),
            translate("Cost"),
            is_front=True,
        )
    most = MAX_MAPS if portfolio is None else 1
    return fill(
        "reserve.html",
        translate,
        report=report,
        rows=[row(plan, place < most) for place, plan in enumerate(report.plans)],
        plain=None if report.plain is None else row(report.plain, True),
        portfolio=portfolio,
        front_plot=plot,
        status=None if comparison is None else weakest_status(comparison.proofs).value,
        mapper=mapper,
        colours=colours,
    )


def _mapper(problem: ReserveProblem, ground: Ground, layout: Ints) -> Mapper:
    costs = problem.cost[~problem.locked_out]
    # A few very dear units would otherwise leave the rest in one colour.
    shown = np.minimum(problem.cost, np.percentile(costs, 95) if len(costs) else 0)
    values = np.where(layout < 0, np.nan, shown.astype(np.float32)[layout])
    layers = [(problem.locked_in[layout], colours.LOCKED_IN)]
    return Mapper(values, ~problem.locked_out[layout], layers, ground, layout)
