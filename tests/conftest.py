import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from zonewright.core.errors import ZonewrightError
from zonewright.core.solvers.solver import Choice, Solver

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", params=["SCIP", "HIGHS", "SciPy", "CBC", "GUROBI", "CPLEX"])
def any_solver(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "SciPy":
            patch.setitem(sys.modules, "highspy", None)
        try:
            solver = Solver(Choice.HIGHS if request.param == "SciPy" else Choice[request.param])
        except ZonewrightError:
            if request.param not in ("GUROBI", "CPLEX"):
                raise
            pytest.skip(f"{request.param} is commercial, and not installed")
    with solver:
        yield solver


@pytest.fixture(scope="session")
def reference_data(tmp_path_factory):
    """Gives a copy of a folder, because QGIS writes statistics beside the rasters that it opens."""
    data = Path(os.environ.get("ZONEWRIGHT_DATA", Path(__file__).parents[2] / "shared" / "data"))

    def copied(folder):
        if not (data / folder).is_dir():
            pytest.skip("the reference data sets are absent")
        copy = tmp_path_factory.mktemp("data")
        for file in filter(Path.is_file, (data / folder).rglob("*")):
            own = copy / file.relative_to(data / folder)
            own.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, own)
        return copy

    return copied


@pytest.fixture(scope="session")
def northeast(reference_data):
    return reference_data("us_northeast")


@pytest.fixture(scope="session")
def solver():
    with Solver() as automatic:
        yield automatic
