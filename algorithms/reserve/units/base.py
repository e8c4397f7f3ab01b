"""What every kind of planning unit has in common: a problem, targets, and a place on the map."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsGeometry
from scipy import sparse

from ....core.arrays import Floats, Ints, Mask
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from ....core.portfolio.comparison import Comparison
from ....core.reserve.problem import ReserveProblem
from ....core.reserve.target_table import listed_targets
from ....core.reserve.targets import TargetRule, Targets, warn_of_proportion
from ....core.space.units import UnitGraph
from ...framework import parameters
from ...framework.run import Run
from ...framework.translation import tr
from ...reading.grid import Grid
from ...writing.outputs import Outputs


@dataclass(frozen=True)
class PlanningUnits(ABC):
    problem: ReserveProblem  # with no shape rules
    targets: Targets

    @abstractmethod
    def where(self, unit: int) -> Message:
        """Tells a user where to find it."""

    @abstractmethod
    def labels(self) -> list[str]:
        """Of the units, in an exported model."""

    @abstractmethod
    def layout(self) -> Ints:
        """The unit in each cell of `map_grid`, or −1."""

    @abstractmethod
    def polygon(self, units: Ints, control: Control) -> QgsGeometry: ...

    @abstractmethod
    def area_km2(self, units: Ints) -> float | None: ...

    @property
    @abstractmethod
    def map_grid(self) -> Grid | None:
        """None if the units have no geometry."""

    @abstractmethod
    def write(self, outputs: Outputs, comparison: Comparison) -> None:
        """The outputs that only this kind of unit has."""


def target_definitions(perimeter_unit: str) -> list[Any]:
    return [
        parameters.masks("LOCKED_IN", tr("Locked in")),
        parameters.masks("LOCKED_OUT", tr("Locked out")),
        parameters.number(
            "TARGET", tr("Target (%)"), tr("The share of each feature to hold."), 30, most=100
        ),
        parameters.table(
            "TARGETS",
            tr("Table of targets"),
            tr(
                "With the columns name, and percent or amount. It overrides the target above for "
                "the features that it lists."
            ),
        ),
        *parameters.advanced(
            parameters.choice(
                "TARGET_BASIS",
                tr("A percent is of the amount in"),
                tr("Marxan counts the whole study area; the papers leave out what is locked out."),
                [tr("The study area"), tr("What is not locked out")],
            )
        ),
        parameters.number(
            "BOUNDARY_WEIGHT",
            tr("Boundary weight β"),
            tr(
                "What each unit of perimeter adds to the cost. More gives a more compact plan. "
                "The perimeter is in {unit}."
            ).format(unit=perimeter_unit),
            0,
        ),
    ]


@dataclass(frozen=True)
class TargetSettings:
    """The targets and the boundary weight, as the user gave them."""

    names: list[str]
    percent: float
    listed: Mapping[int, TargetRule]
    of_all_units: bool
    boundary_weight: float

    @classmethod
    def of(cls, run: Run, names: Sequence[Sequence[str]]) -> TargetSettings:
        table, weight = run.table("TARGETS"), run.number("BOUNDARY_WEIGHT")
        if math.isinf(weight):
            raise ZonewrightError("{name}: expected a number.", name=run.label("BOUNDARY_WEIGHT"))
        listed = {} if table is None else listed_targets(table.readings(), names, run.control)
        if len(listed) < len(names):
            warn_of_proportion(run.number("TARGET"), Message("The target (TARGET)"), run.control)
        own = [each[0] for each in names]
        return cls(own, run.number("TARGET"), listed, run.choice("TARGET_BASIS") == 0, weight)

    def stated(
        self, graph: UnitGraph, cost: Floats, amounts: sparse.csr_matrix, locks: Sequence[Mask]
    ) -> tuple[ReserveProblem, Targets]:
        """From values over the units."""
        problem = ReserveProblem.on_units(
            graph, cost, amounts, locks[0], locks[1], self.boundary_weight
        )
        basis = ~problem.locked_out | self.of_all_units
        targets = Targets.of(self.names, problem.amounts, basis, self.percent, self.listed)
        return replace(problem, targets=targets.amounts), targets


def on_nodes(graph: UnitGraph, values: Floats | Mask, blank: Any) -> Any:
    """From values over the units."""
    return np.pad(values, (0, graph.nodes - graph.units), constant_values=blank)
