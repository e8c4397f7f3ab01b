"""From areas in km² to numbers of cells."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Mask
from ..control import Control
from ..errors import Message, ZonewrightError
from .amounts import KM2
from .ground import Ground

ROUNDING = 1e-6  # of an area
UNEVEN = 1.05  # the largest cell over the smallest, from which a warning is due
MOST_SAMPLED = 40_000  # cells


class CellAreas:
    """Of the cells that may be chosen, in km². On a grid in degrees, they differ."""

    def __init__(self, usable: Mask, ground: Ground, control: Control) -> None:
        cells = np.flatnonzero(usable)
        sample = np.linspace(0, len(cells) - 1, min(len(cells), MOST_SAMPLED)).astype(np.intp)
        areas = ground.areas_of(cells[sample]) / KM2
        self._least, self._usual, self._most = np.percentile(areas, [0, 50, 100]).tolist()
        self._control = control

    def nearest(self, area: float, key: str) -> int:
        """The number of usual cells that comes nearest."""
        if area < self._usual * (1 - ROUNDING):
            raise ZonewrightError(
                "The area of {area:.6g} km² ({key}) is smaller than a cell, which has {cell:.4g} "
                "km². Give a larger area, or plan on smaller cells (CELL_SIZE).",
                area=area,
                key=key,
                cell=self._usual,
            )
        count = _whole(area / self._usual + 0.5)
        if self._most > UNEVEN * self._least:
            text = (
                "The cells differ in area, so {count} of them cover from {least:.4g} to "
                "{most:.4g} km², depending on the place. For equal cells, set a cell size "
                "(CELL_SIZE)."
            )
            sizes = {"least": count * self._least, "most": count * self._most}
            self._control.warn(Message(text, count=count, **sizes))
        text = "{area:.6g} km² is taken as {count} cell(s) of {cell:.4g} km²."
        self._control.note(Message(text, area=area, count=count, cell=self._usual))
        return count

    def between(
        self, areas: tuple[float | None, float | None], cells: tuple[int, int]
    ) -> tuple[int, int]:
        """The least and most cells that keep within the areas anywhere, or else the nearest.

        Where an area is unset, the number in `cells` stands, unless the other area overrules it.
        """
        (least_area, most_area), (least, most) = areas, cells
        if least_area is not None:
            least = max(1, _whole(math.ceil(least_area / self._least * (1 - ROUNDING))))
        if most_area is not None:
            most = _whole(most_area / self._most * (1 + ROUNDING))
        if most_area is None:
            most = max(least, most)
        elif most < 1 or (least_area is not None and least > most):
            least = most = self.nearest(most_area, "MAX_AREA")
        least = min(least, most)
        text = "A zone has from {least} to {most} cell(s) of {cell:.4g} km²."
        self._control.note(Message(text, least=least, most=most, cell=self._usual))
        return least, most


def check_areas(least: float | None, most: float | None) -> None:
    if least is not None and most is not None and least > most:
        raise ZonewrightError(
            "The least area of a zone, {least:.10g} km² (MIN_AREA), is above the greatest, "
            "{most:.10g} km² (MAX_AREA).",
            least=least,
            most=most,
        )


def _whole(count: float) -> int:
    return int(min(count, 2**31 - 1))
