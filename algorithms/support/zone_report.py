"""Gathers what the report of `zoneactivity` shows."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.report.colours import ACTIVITIES
from ...core.report.page import require_libraries
from ...core.report.zoning import ZoningReport, zoning_html
from ...core.zoning.check import MeasuredZone
from ...core.zoning.problem import Solution
from .activities import KINDS, Sea, SeaInputs
from .run import Run
from .text import tr

COLOURS = dict(zip(KINDS, ACTIVITIES))


class ZoneReport:
    """Made before the solve, so that a missing library is reported at once."""

    def __init__(self, run: Run, inputs: SeaInputs) -> None:
        require_libraries()
        self._run = run
        self._inputs = [(run.label("INTEREST"), inputs.interest.name)]
        self._inputs += [
            (run.label(key), ", ".join(layer.name for layer in layers))
            for key, layers in inputs.layers.items()
            if layers
        ]
        unused = "LAMBDAS" if run.choice("METHOD") == 0 else "FRONT_POINTS"
        self._settings = [
            (each.description(), value)
            for each in run.algorithm.parameterDefinitions()
            if not each.isDestination() and each.name() not in ("INTEREST", unused, *inputs.layers)
            if (value := run.setting(each.name()))
        ]

    def html(
        self,
        sea: Sea,
        solutions: Sequence[Solution],
        measured: Sequence[Sequence[MeasuredZone]],
        solver: str,
    ) -> str:
        grid = sea.grid
        width, height = grid.ground.cell_size
        size = tr("{columns} × {rows} cells of {width:.5g} × {height:.5g} m")
        facts = [
            (
                tr("Grid"),
                size.format(columns=grid.shape[1], rows=grid.shape[0], width=width, height=height),
            ),
            (tr("CRS"), grid.crs.userFriendlyIdentifier() if grid.crs.isValid() else tr("none")),
        ]
        report = ZoningReport(
            interest=sea.interest,
            ground=grid.ground,
            activities=[(each, COLOURS[key]) for key, each in sea.activities.items()],
            feasible=sea.feasible,
            solutions=solutions,
            zones=measured,
            inputs=[*self._inputs, *facts],
            settings=[*self._settings, (tr("Solver used"), solver)],
            warnings=self._run.warnings,
        )
        return zoning_html(report, tr, self._run.control)
