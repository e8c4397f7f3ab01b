import os
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from scipy import optimize

from zonewright.core.errors import ZonewrightError
from zonewright.core.solvers.packages import OPTIONAL
from zonewright.core.solvers.solver import Choice, Solver

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def no_optional_packages(monkeypatch):
    """For the whole test, so that relaxations and minimum cuts go without them too."""
    for module in OPTIONAL.values():
        monkeypatch.setitem(sys.modules, module, None)


@pytest.fixture(scope="session")
def open_solvers():
    """By name. They are kept, since a child process is slow to start."""
    with ExitStack() as stack:
        yield stack, {}


@pytest.fixture(params=["SCIP", "HIGHS", "SciPy", "CBC", "GUROBI", "CPLEX"])
def any_solver(request, open_solvers):
    name, (stack, solvers) = request.param, open_solvers
    if name == "SciPy":
        if not hasattr(optimize, "milp"):
            pytest.skip("this SciPy has no solver")
        request.getfixturevalue("no_optional_packages")
    if name not in solvers:
        solvers[name] = None
        try:
            choice = Choice.AUTOMATIC if name == "SciPy" else Choice[name]
            solvers[name] = stack.enter_context(Solver(choice))
        except ZonewrightError:
            if name not in ("GUROBI", "CPLEX"):
                raise
    return solvers[name] or pytest.skip(f"{name} is commercial, and not installed")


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
