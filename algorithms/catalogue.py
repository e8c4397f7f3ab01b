"""The algorithms that the toolbox lists. It is known even where SciPy, which they need, is not."""

from __future__ import annotations

from typing import NamedTuple

from ..core.errors import Message


class Entry(NamedTuple):
    module: str  # Its class has the same name, in camel case and with "Algorithm" added.
    group: str
    title: Message


GROUPS = {
    "zoning": Message("Zoning"),
    "reserves": Message("Reserves"),
    "sites": Message("Sites"),
    "setup": Message("Setup"),
    "samples": Message("Sample data"),
}
CATALOGUE = {
    "feasiblearea": Entry("feasible_area", "zoning", Message("Feasible area")),
    "zoneactivity": Entry("zone_activity", "zoning", Message("Zone a new activity")),
    "designreserve": Entry("design_reserve", "reserves", Message("Design a reserve")),
    "designreserveunits": Entry(
        "design_reserve_units", "reserves", Message("Design a reserve on polygon units")
    ),
    "solvemarxan": Entry("solve_marxan", "reserves", Message("Solve a Marxan project")),
    "evaluateplan": Entry("evaluate_plan", "reserves", Message("Evaluate a plan")),
    "findsite": Entry("find_site", "sites", Message("Find the best compact site")),
    "generateseascape": Entry("generate_seascape", "samples", Message("Generate a seascape")),
    "generatereserveproblem": Entry(
        "generate_reserve_problem", "samples", Message("Generate a reserve problem")
    ),
    "checksetup": Entry("check_setup", "setup", Message("Check the setup")),
}
