"""The report of a site."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Mask
from ..control import Control
from ..errors import Translate
from ..portfolio.comparison import Comparison
from ..site.check import Site
from ..site.criteria import entropy
from ..site.problem import SiteProblem
from ..space.ground import Ground
from ..zoning.feasible import Activity
from . import colours
from .maps import Mapper
from .page import Facts, fill
from .places import Place
from .portfolio import portfolio_section


@dataclass(frozen=True)
class SiteReport:
    problem: SiteProblem
    study_area: Mask
    ground: Ground
    sites: Sequence[Site]
    comparison: Comparison
    facts: Facts
    activities: Sequence[tuple[Activity, str]] = ()  # each with its colour
    places: Sequence[tuple[str, Place]] = ()  # of each site, with its label


def site_html(report: SiteReport, translate: Translate, control: Control) -> str:
    problem, best = report.problem, report.sites[0]
    values = np.maximum(problem.suitability.astype(np.float32), np.float32(0))
    values[~report.study_area] = np.nan
    layers = [(activity.covered, colour) for activity, colour in reversed(report.activities)]
    mapper = Mapper(values, problem.candidates, layers, report.ground)
    shapes = [(best.cells, colours.RESERVE)]
    overview = mapper.map(mapper.whole_window(), shapes)
    count = np.count_nonzero(problem.candidates)
    sums = [e.values.sum(where=problem.candidates, dtype=float) for e in problem.criteria]
    return fill(
        "site.html",
        translate,
        report=report,
        areas=[report.ground.area(each.cells) / 1e6 for each in report.sites],
        overview=overview,
        pins=[(*overview.place(int(best.cells[0]), problem.width), translate("Site"))],
        close_up=mapper.map(
            mapper.window_about(shapes, round(3 * math.sqrt(problem.size))), shapes
        ),
        criteria=list(zip(problem.criteria, best.totals, best.scores, sums)),
        candidates=count,
        entropy=entropy(problem.criteria, problem.candidates),
        portfolio=portfolio_section(report.comparison, mapper, translate, control),
        mapper=mapper,
        colours=colours,
    )
