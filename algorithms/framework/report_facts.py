"""What every report says about its run: the inputs, the settings and the warnings."""

from __future__ import annotations

from collections.abc import Collection

from ...core.report.page import Facts, require_libraries
from ..reading.grid import Grid
from .run import Run
from .translation import tr

SETTINGS = ("number", "distance", "enum", "boolean", "string", "band", "field")


class RunFacts:
    """Made once the layers are taken and before any work, so a missing library shows at once."""

    def __init__(self, run: Run, unused: Collection[str] = ()) -> None:
        if run.is_set("REPORT"):
            require_libraries()
        self._run = run
        definitions = run.algorithm.parameterDefinitions()
        self._inputs = [
            (each.description(), ", ".join(source.name for source in sources))
            for each in definitions
            if (sources := run.sources.get(each.name()))
        ]
        self._settings = [
            (each.description(), value)
            for each in definitions
            if each.type() in SETTINGS and each.name() not in unused
            if (value := run.setting(each.name()))
        ]

    def facts(self, grid: Grid | None, solver: str | None = None) -> Facts:
        inputs = list(self._inputs)
        # Over polygons, the grid only serves to draw on.
        if grid is not None and "UNITS" not in self._run.sources:
            (rows, columns), (width, height) = grid.shape, grid.ground.cell_size
            size = tr("{columns} × {rows} cells of {width:.5g} × {height:.5g} m")
            inputs.append(
                (tr("Grid"), size.format(columns=columns, rows=rows, width=width, height=height))
            )
        if grid is not None:
            inputs.append(
                (tr("CRS"), grid.crs.userFriendlyIdentifier() if grid.crs.isValid() else tr("none"))
            )
        used = [] if solver is None else [(tr("Solver used"), solver)]
        return Facts(inputs, self._settings + used, self._run.warnings)
