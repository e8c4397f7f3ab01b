"""How a run ends: its status, advice and numbers, with and without the optional packages."""

import gis
import numpy as np
import pytest

from zonewright.core.reserve import tuning

ANYWHERE = {"OUTPUT": "TEMPORARY_OUTPUT"}


@pytest.fixture
def study(tmp_path):
    cost, *features = np.random.default_rng(0).uniform(1, 9, (3, 12, 12))
    return {
        "FEATURES": [gis.raster(tmp_path / "features.tif", features)],
        "COST": gis.raster(tmp_path / "cost.tif", cost),
        "BOUNDARY_WEIGHT": 1,
        "REPORT": tmp_path / "report.html",
        **ANYWHERE,
    }


@pytest.mark.parametrize("limit", [0, 600])
def test_a_search_that_has_tried_all_does_not_ask_for_time(study, monkeypatch, limit):
    monkeypatch.setattr(tuning, "LARGE", 0)
    monkeypatch.setattr(tuning, "HUGE", 0)
    monkeypatch.setattr(tuning, "EDGE_WINDOW", 20)
    results = gis.run("designreserve", **study, TIME_LIMIT=limit, OPTIMALITY_GAP=0)
    said = " ".join(results["log"].warnings) + study["REPORT"].read_text()
    assert results["STATUS"] == "stopped" and results["GAP_PERCENT"] > 0
    assert "tried all that it can" in said and "more time" not in said.lower()
    assert {type(results[key]) for key in ("OBJECTIVE", "BOUND", "GAP_PERCENT")} == {float}


def test_a_search_that_the_clock_ends_asks_for_time(study):
    results = gis.run("designreserve", **study, TIME_LIMIT=1e-6, OPTIMALITY_GAP=0)
    assert results["STATUS"] == "time_limit"
    assert any("Allow more time" in each for each in results["log"].warnings)


@pytest.mark.parametrize("seed", range(4))
def test_next_best_scattered_sites_need_no_optional_package(tmp_path, request, seed):
    """Among their programs are infeasible ones, which SciPy's HiGHS may call "unknown"."""
    random = np.random.default_rng(seed)
    values = np.where(random.random((5, 5)) < 0.3, np.nan, random.integers(-4, 5, (5, 5)))
    settings = {"WEIGHTS": "0.5", "CELLS": 6, "COMPACTNESS": 0.1, "CONNECTED": False, "METHOD": 2}
    settings |= {"ALTERNATIVES": 3, "MAX_LOSS": 30, "OPTIMALITY_GAP": 0, **ANYWHERE}
    settings |= {"MAXIMIZE": [gis.raster(tmp_path / "criterion.tif", values)]}
    fast = gis.run("findsite", **settings)
    request.getfixturevalue("no_optional_packages")
    bare = gis.run("findsite", **settings)
    assert (bare["STATUS"], bare["SOLUTIONS"]) == ("optimal", 4)
    assert bare["OBJECTIVE"] == pytest.approx(fast["OBJECTIVE"])
    assert not any("failed" in each for each in bare["log"].warnings)


def test_a_connected_reserve_on_real_data_needs_no_optional_package(
    reference_data, no_optional_packages, tmp_path
):
    (file,) = reference_data("tasmania").rglob("input.dat")
    results = gis.run(
        "solvemarxan", INPUT=file, CONNECTED=True, TIME_LIMIT=10, OUTPUT=tmp_path / "a.gpkg"
    )
    (plan,) = gis.rows_of(tmp_path / "a.gpkg")
    assert plan["parts"] == 1 and 0 < results["BOUND"] <= results["OBJECTIVE"]
    assert not any("failed" in each for each in results["log"].warnings)
