"""The report of a zoning run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..control import Control
from ..errors import Translate
from ..portfolio.comparison import Comparison
from ..proof import largest_gap, weakest_status
from ..space.ground import Ground
from ..zoning.check import MeasuredZone
from ..zoning.feasible import Activity, FeasibleArea
from ..zoning.problem import Solution
from . import colours
from .maps import Map, Mapper
from .page import Facts, fill
from .places import Place
from .plots import numbered_plot
from .portfolio import portfolio_section

MAX_MAPS = 300
ZONE_COLOUR = colours.distinct(1)


@dataclass(frozen=True)
class ZoningReport:
    interest: Floats
    ground: Ground
    activities: Sequence[tuple[Activity, str]]  # each with its colour
    feasible: FeasibleArea
    solutions: Sequence[Solution]
    zones: Sequence[Sequence[MeasuredZone]]
    comparison: Comparison
    facts: Facts
    places: Sequence[tuple[str, Place]] = ()  # of each zone, with its label


def zoning_html(report: ZoningReport, translate: Translate, control: Control) -> str:
    solutions, ground = report.solutions, report.ground
    layers = [(activity.covered, colour) for activity, colour in reversed(report.activities)]
    mapper = Mapper(report.interest, report.feasible.mask, layers, ground)
    largest = max(len(zone.cells) for each in solutions for zone in each.plan.zones)
    mapped = set(np.linspace(0, len(solutions) - 1, MAX_MAPS).round().astype(int).tolist())
    portfolio = portfolio_section(report.comparison, mapper, translate, control)
    mapped = mapped if portfolio is None else {0}
    rows = []
    for place, (solution, zones) in enumerate(zip(solutions, report.zones)):
        control.check()
        cells = np.concatenate([each.zone.cells for each in zones])
        shapes = [(each.zone.cells, ZONE_COLOUR) for each in zones]
        rows.append(
            {
                "number": place + 1,
                "solution": solution,
                "cells": len(cells),
                "area": ground.area(cells) / 1e6,
                "parts": sum(each.shape.parts for each in zones),
                "ndc": min(each.shape.ndc for each in zones),
                "maps": _maps(mapper, shapes, round(3 * largest**0.5)) if place in mapped else [],
            }
        )
    every_cell = np.unique(np.concatenate([z.cells for s in solutions for z in s.plan.zones]))
    overview = mapper.map(mapper.whole_window(), [(every_cell, ZONE_COLOUR)])
    proofs = [each.proof for each in solutions]
    plot = numbered_plot(
        [(each.plan.spread, each.plan.interest) for each in solutions],
        [not proof.status.falls_short for proof in proofs],
        translate("Spread (cell widths; less is more compact)"),
        translate("Interest"),
        is_front=portfolio is None,
    )
    return fill(
        "zoning.html",
        translate,
        report=report,
        rows=rows,
        is_front=solutions[0].weight is None,
        status=weakest_status(proofs).value,
        gap=largest_gap(proofs),
        plot=plot,
        portfolio=portfolio,
        overview=overview,
        pins=_pins(
            [[overview.place(z.centre, ground.shape[1]) for z in s.plan.zones] for s in solutions]
        ),
        mapper=mapper,
        colours=colours,
        zone_colour=ZONE_COLOUR,
    )


def _maps(mapper: Mapper, shapes: list[tuple[Ints, str]], least_side: int) -> list[Map]:
    """One map, or one for each zone where they lie too far apart to be seen on one."""
    together = mapper.map(mapper.window_about(shapes, least_side), shapes)
    if max(together.width, together.height) <= 4 * least_side or not 1 < len(shapes) <= 6:
        return [together]
    return [mapper.map(mapper.window_about([shape], least_side), [shape]) for shape in shapes]


def _pins(places: list[list[tuple[float, float]]]) -> list[tuple[float, float, str]]:
    """Solutions that lie close together on the overview share a label."""
    pins: dict[tuple[float, float], set[int]] = {}
    for number, zones in enumerate(places, 1):
        for x, y in zones:
            near = (pin for pin in pins if abs(pin[0] - x) < 9 and abs(pin[1] - y) < 5)
            pins.setdefault(next(near, (x, y)), set()).add(number)
    return [(x, y, _as_ranges(numbers)) for (x, y), numbers in pins.items()]


def _as_ranges(numbers: set[int]) -> str:
    firsts = sorted(each for each in numbers if each - 1 not in numbers)
    lasts = sorted(each for each in numbers if each + 1 not in numbers)
    ranges = [str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts)]
    return ", ".join(ranges[:4]) + (" …" if len(ranges) > 4 else "")
