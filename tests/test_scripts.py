"""The plugin as `qgis_process` loads it."""

import csv
import json
import subprocess

import numpy as np
import pytest
from gis import ROOT, raster

RULES = [
    *("PORTS_MIN_DISTANCE=10000", "PORTS_MAX_DISTANCE=80000"),
    *("LANES_MIN_DISTANCE=2000", "RESTRICTED_MIN_DISTANCE=1000", "CLEARANCE=1"),
    *("MIN_CELLS=50", "MAX_CELLS=100", "METHOD=1", "LAMBDAS=0.5,0.9,0.95"),
]


def run(algorithm, folder, *arguments):
    command = [ROOT / "scripts/qgis_process", "run", f"zonewright:{algorithm}", "--json", "--"]
    return subprocess.run([*command, *arguments], capture_output=True, text=True, cwd=folder)


def zone(folder, *arguments):
    return run("zoneactivity", folder, *arguments, "OUTPUT=zones.gpkg", "PARETO_TABLE=front.csv")


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_demo_ends_with_zones_a_table_and_a_report(tmp_path):
    done = subprocess.run([ROOT / "scripts/demo", tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for name in ("zones.gpkg", "pareto.csv", "report.html"):
        assert str(tmp_path / name) in done.stdout
        assert (tmp_path / name).stat().st_size
    assert len(table(tmp_path / "pareto.csv")) > 1


def test_the_reference_answers(tmp_path, northeast):
    masks = [f"{key}={northeast / key.lower()}.tif" for key in ("PORTS", "LANES", "RESTRICTED")]
    results = json.loads(
        zone(
            tmp_path, f"INTEREST={northeast}/fishing_effort.tif", *RULES, *masks, "CONNECTED=false"
        ).stdout
    )["results"]
    assert (results["FEASIBLE_CELLS"], results["STATUS"]) == (67_806, "optimal")
    objectives = [float(row["objective"]) for row in table(tmp_path / "front.csv")]
    assert objectives == pytest.approx([-46.590494, 33.204886, 56.084952], abs=1e-6)


@pytest.mark.parametrize(
    ("folder", "settings", "optimum"),
    [
        ("noronha", "TARGET=50", 90.59),
        ("noronha", "TARGET=70 BOUNDARY_WEIGHT=1 CONNECTED=true NO_HOLES=true", 330.75),
        ("reserve_instances/01", "TARGET=50 BOUNDARY_WEIGHT=1 NO_HOLES=true MAX_RADIUS=11", 653.4),
        ("reserve_instances/07", "TARGET=50 CONNECTED=true NO_HOLES=true MAX_PERIMETER=142", 530.9),
    ],
)
def test_the_published_reserves(reference_data, folder, settings, optimum):
    layers = [f"{key}={key.lower()}.tif" for key in ("FEATURES", "COST", "LOCKED_OUT")]
    settings = [*settings.split(), "TARGET_BASIS=1", "OPTIMALITY_GAP=0", "OUTPUT=reserve.gpkg"]
    done = run("designreserve", reference_data(folder), *layers, *settings)
    results = json.loads(done.stdout)["results"]
    assert (results["STATUS"], round(results["OBJECTIVE"], 2)) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("folder", "settings", "weight", "at_most"),
    [
        ("tasmania", "INPUT=input.dat UNITS=pulayer.shp", 1, 1.3833e10),
        (
            "great_barrier_reef",
            "INPUT=input_no_connect.dat OPTIMALITY_GAP=20",
            0.2,
            104,
        ),
    ],
)
def test_real_marxan_projects_agree_with_a_sum_over_their_files(
    reference_data, folder, settings, weight, at_most
):
    folder = reference_data(folder)
    done = run("solvemarxan", folder, *settings.split(), "OUTPUT=plan.gpkg", "UNIT_TABLE=units.csv")
    chosen = {row["id"] for row in table(folder / "units.csv") if row["s1"] == "1"}
    files = {
        name: table(folder / f"input/{name}.dat") for name in ("pu", "spec", "puvspr", "bound")
    }
    total, seen = sum(float(row["cost"]) for row in files["pu"] if row["id"] in chosen), set()
    for row in files["bound"]:
        pair = frozenset((row["id1"], row["id2"]))
        if len(pair & chosen) == 1 and (len(pair) == 1 or pair not in seen):
            total += weight * float(row["boundary"])
        seen.add(pair)
    assert (
        json.loads(done.stdout)["results"]["OBJECTIVE"] == pytest.approx(total) and total <= at_most
    )
    for feature in files["spec"]:
        rows = [row for row in files["puvspr"] if row["species"] == feature["id"]]
        held = sum(float(row["amount"]) for row in rows if row["pu"] in chosen)
        assert held >= float(feature["prop"]) * sum(float(row["amount"]) for row in rows) * (
            1 - 1e-9
        )


def test_the_reference_site(northeast):
    layers = ["MAXIMIZE=fishing_effort.tif", "MINIMIZE=species_risk.tif", "OUTPUT=site.gpkg"]
    done = run("findsite", northeast, *layers, "WEIGHTS=0.33,0.33", "COMPACTNESS=0.33")
    results = json.loads(done.stdout)["results"]
    assert (results["STATUS"], round(results["OBJECTIVE"], 6)) == ("optimal", 24.332950)


def test_a_table_that_qgis_cannot_open_is_still_read(tmp_path):
    raster(tmp_path / "reef.tif", np.ones((2, 5)))
    (tmp_path / "targets.txt").write_text("name\tpercent\nreef\t70\n", "utf-16")
    layers = ["FEATURES=reef.tif", "TARGETS=targets.txt", "OUTPUT=reserve.gpkg"]
    assert json.loads(run("designreserve", tmp_path, *layers).stdout)["results"]["OBJECTIVE"] == 7


def test_the_geojson_layers(tmp_path, northeast):
    layers = [("PORTS", "ports"), ("LANES", "lanes")]
    layers += [("RESTRICTED", "danger_zones"), ("RESTRICTED", "wind_leases")]
    masks = [f"{key}={northeast / name}.geojson" for key, name in layers]
    results = json.loads(
        zone(tmp_path, f"INTEREST={northeast}/fishing_effort.tif", *RULES, *masks).stdout
    )["results"]
    assert results["FEASIBLE_CELLS"] == pytest.approx(67_806, rel=0.01)
    assert (results["SOLUTIONS"], results["STATUS"]) == (3, "optimal")


@pytest.mark.parametrize("solver", [1, 2, 3])
def test_no_solver_disturbs_the_json(tmp_path, solver):
    interest = raster(tmp_path / "i.tif", np.random.default_rng(0).random((4, 4)))
    rules = ["ZONES=2", "MAX_CELLS=5", "FRONT_POINTS=3", f"SOLVER={solver}"]
    results = json.loads(zone(tmp_path, f"INTEREST={interest}", *rules).stdout)["results"]
    assert results["SOLUTIONS"] == 3


def test_an_error_is_a_message_and_an_exit_status(tmp_path):
    interest = raster(tmp_path / "i.tif", np.ones((4, 4)))
    done = zone(tmp_path, f"INTEREST={interest}", "METHOD=1", "LAMBDAS=2")
    assert done.returncode == 1
    assert "between 0 and 1" in done.stderr
    assert "Traceback" not in done.stderr + done.stdout
    assert not (tmp_path / "zones.gpkg").exists()
