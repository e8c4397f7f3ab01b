"""The report of a reserve that was designed, or of a plan that was measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Translate
from ..portfolio.comparison import Comparison
from ..proof import Proof, Status, weakest_status
from ..reserve.measures import Measures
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
    cells: Ints  # on the grid
    measures: Measures
    proof: Proof | None = None  # unset for a plan that was only measured
    weights: tuple[float, float] | None = None  # on a front, the β for which it is best


@dataclass(frozen=True)
class ReserveReport:
    cost: Floats  # NaN outside the study area
    locked_in: Mask
    locked_out: Mask
    ground: Ground
    targets: Targets
    plans: Sequence[Plan]
    plain: Plan | None  # the best without the shape rules
    comparison: Comparison | None
    facts: Facts


def reserve_html(report: ReserveReport, translate: Translate, control: Control) -> str:
    has_data = ~np.isnan(report.cost)
    is_open = has_data & ~report.locked_out
    # A few very dear cells would otherwise leave the rest in one colour.
    dearest = np.percentile(report.cost[is_open if is_open.any() else has_data], 95)
    layers = [(report.locked_in, colours.LOCKED_IN)]
    mapper = Mapper(np.minimum(report.cost, dearest), is_open, layers, report.ground)

    def row(plan: Plan, mapped: bool) -> dict[str, object]:
        control.check()
        shapes = [(plan.cells, colours.RESERVE)] if len(plan.cells) else []
        return {
            "plan": plan,
            "area": report.ground.area(plan.cells) / 1e6,
            "map": mapper.map(mapper.whole_window(), shapes, shapes) if mapped else None,
        }

    comparison, plot = report.comparison, None
    portfolio = portfolio_section(comparison, mapper, translate, control)
    if comparison is not None and not comparison.same_objective:
        plot = numbered_plot(
            [(each.measures.perimeter, each.measures.cost) for each in report.plans],
            [each.status is not Status.TIME_LIMIT for each in comparison.proofs],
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
