"""zonewright:designreserve"""

from __future__ import annotations

from typing import Any

from .support import alternatives
from .support.algorithm import Algorithm, Work
from .support.facts import RunFacts
from .support.reserve import designing, planning_cells, reserves
from .support.reserve.planning_cells import CellInputs
from .support.run import Run
from .support.text import tr
from .support.writing.outputs import Outputs

BYTES_PER_UNIT = 700


class DesignReserveAlgorithm(Algorithm):
    def name(self) -> str:
        return "designreserve"

    def shortHelpString(self) -> str:
        return tr(
            "Finds the cheapest set of cells that holds a target share of every conservation "
            "feature. It can be made compact, connected and free of holes. The result says how "
            "close to the best it is proven to be.\n\n"
            "The model is that of Brunel, Omer, Gicquel and Lanco (2024), hal-04414078."
        )

    def definitions(self) -> list[Any]:
        return [
            *planning_cells.definitions(features_optional=False),
            *designing.definitions(tr("cell sides")),
            *reserves.definitions(tr("Reserve")),
            planning_cells.raster_definition(),
            alternatives.frequency_definition(),
            *designing.output_definitions(),
        ]

    def plan(self, run: Run) -> Work:
        inputs, designer = CellInputs(run), designing.Designer(run)
        about = RunFacts(run, designer.unused)

        def work(outputs: Outputs) -> dict[str, Any]:
            with designer.settings.solver() as solver:
                cells = inputs.read(BYTES_PER_UNIT, run.control.stage(0, 0.1))
                return designer.design(cells, solver, about, outputs).results

        return work
