import sys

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
def solver():
    with Solver() as automatic:
        yield automatic
