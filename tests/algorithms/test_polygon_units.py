import csv

import gis
import numpy as np
import pytest
from marxan_files import FILES, project
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsProject

RANDOM = np.random.default_rng(1)
COST, REEF = RANDOM.integers(1, 9, (5, 6)) * 1.0, RANDOM.integers(0, 5, (5, 6)) * 1.0
COST[2, 2] = np.nan
FIELDS = "&field=pu:integer&field=cost:double&field=reef:double&field=status:integer"


def squares(crs=gis.UTM, status=None):
    systems = map(QgsCoordinateReferenceSystem, (gis.UTM, crs))
    transform, features = QgsCoordinateTransform(*systems, QgsProject.instance()), []
    for r, c in np.argwhere(~np.isnan(COST)).tolist():
        square = QgsGeometry.fromWkt(f"Polygon({gis.box(c, r, c + 1, r + 1)})")
        square.transform(transform)
        pu = 10 * r + c
        features.append(
            (square.asWkt(), pu, float(COST[r, c]), float(REEF[r, c]), (status or {}).get(pu))
        )
    return gis.vector("Polygon", *features, crs=crs, fields=FIELDS, name="units")


@pytest.fixture
def design(tmp_path):
    usual = {
        "ID_FIELD": "pu",
        "COST_FIELD": "cost",
        "FEATURE_FIELDS": ["reef"],
        "OPTIMALITY_GAP": 0,
    }
    usual |= {"OUTPUT": tmp_path / "plan.gpkg", "UNIT_TABLE": tmp_path / "units.gpkg"}
    return lambda **more: gis.run("designreserveunits", **{**usual, "UNITS": squares(), **more})


@pytest.fixture
def rasters(tmp_path):
    reef = gis.raster(tmp_path / "reef.tif", REEF)
    return {"FEATURES": [reef], "COST": gis.raster(tmp_path / "cost.tif", COST)}


@pytest.mark.parametrize(
    "rules",
    [{}, {"CONNECTED": True}, {"NO_HOLES": True}, {"NO_HOLES": True, "MAX_RADIUS": 5}],
    ids=str,
)
def test_squares_give_the_optimum_of_their_rasters(design, rasters, tmp_path, rules):
    rules |= {"TARGET": 75, "OPTIMALITY_GAP": 0}
    on_cells = gis.run(
        "designreserve", **rasters, **rules, BOUNDARY_WEIGHT=0.4, OUTPUT=tmp_path / "r.gpkg"
    )
    from_rasters = {**rasters, "COST_FIELD": None, "FEATURE_FIELDS": None}
    for inputs in ({}, from_rasters):
        results = design(**rules, **inputs, BOUNDARY_WEIGHT=0.0004)
        assert (results["STATUS"], results["OBJECTIVE"]) == (
            "optimal",
            pytest.approx(on_cells["OBJECTIVE"]),
        )


def test_units_in_degrees_are_measured_on_the_ground(design, rasters):
    results = design(
        UNITS=squares("EPSG:4326"), TARGET=50, CONNECTED=True, FEATURES=rasters["FEATURES"]
    )
    (row,) = gis.rows_of(results["OUTPUT"])
    assert row["area_km2"] == pytest.approx(row["cells"], rel=2e-3)
    assert row["perimeter"] / 2000 == pytest.approx(round(row["perimeter"] / 2000), abs=0.02)
    assert (row["parts"], row["targets_met"]) == (1, 2)


def test_locks_alternatives_the_table_and_the_report(design, tmp_path):
    mask = gis.vector("Polygon", f"Polygon({gis.box(5, 4, 6, 5)})")
    more = {
        "ALTERNATIVES": 1,
        "MAX_LOSS": 50,
        "REPORT": tmp_path / "report.html",
        "LOCKED_IN": [mask],
    }
    results = design(UNITS=squares(status={0: 2, 1: 3}), STATUS_FIELD="status", **more)
    table = {row["id"]: row for row in gis.rows_of(results["UNIT_TABLE"])}
    assert [table[pu]["frequency"] for pu in (0, 1, 45)] == [100, 0, 100]
    assert all(row["frequency"] == 50 * (row["s1"] + row["s2"]) for row in table.values())
    assert table[45]["geometry"].area() == pytest.approx(1e6)
    assert "Selection frequency" in more["REPORT"].read_text()
    assert design(FRONT_POINTS=3)["SOLUTIONS"] == 3


def test_a_plan_is_evaluated_on_units_from_a_layer_or_a_field(design, tmp_path):
    designed = design(BOUNDARY_WEIGHT=0.001)
    inputs = {
        "UNITS": squares(),
        "COST_FIELD": "cost",
        "BOUNDARY_WEIGHT": 0.001,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    results = gis.run("evaluateplan", PLAN=designed["OUTPUT"], **inputs)
    assert results["OBJECTIVE"] == pytest.approx(designed["OBJECTIVE"])
    assert gis.run("evaluateplan", PLAN_FIELD="reef", **inputs)["CELLS"] == (REEF * COST > 0).sum()


def unit(shape, pu, cost=1.0):
    return f"Polygon({shape})", pu, cost, 1.0, 0


def test_an_invalid_polygon_is_repaired(design):
    bow_tie = gis.ring((1, 0), (3, 1), (3, 0), (1, 1))
    units = gis.vector("Polygon", unit(gis.box(0, 0, 1, 1), 1), unit(bow_tie, 2), fields=FIELDS)
    results = design(UNITS=units, TARGET=100, CONNECTED=True)
    assert "repaired 1" in results["log"].warnings[0]
    assert gis.rows_of(results["OUTPUT"])[0]["area_km2"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("other", "settings", "message"),
    [
        (
            unit(gis.box(2, 1, 3, 2), 7),
            {"CONNECTED": True},
            "CONNECTED.*cut off in the unit with the id 7",
        ),
        (unit(gis.box(2, 0, 3, 1), 1), {}, "repeated: 1"),
        (unit(gis.box(2, 0, 3, 1), 7, -2.0), {}, 'unit 7: the field "cost" should hold a number'),
        (unit(gis.box(2, 0, 3, 1), 7, None), {}, 'unit 7: the field "cost" should hold a number'),
        (unit(gis.box(2, 0, 3, 1), 7), {"FEATURE_FIELDS": ["kelp"]}, 'no field "kelp"'),
        (unit(gis.box(2, 0, 3, 1), 7), {"FEATURE_FIELDS": None}, "Give the features"),
    ],
)
def test_bad_units(design, other, settings, message):
    pair = (unit(gis.box(0, 0, 1, 1), 1), unit(gis.box(1, 0, 2, 1), 2))
    with pytest.raises(gis.Failed, match=message):
        design(UNITS=gis.vector("Polygon", *pair, other, fields=FIELDS), TARGET=100, **settings)


def table(path):
    with path.open() as file:
        return list(csv.reader(file))


def test_a_marxan_project_gets_its_results_in_marxans_formats(tmp_path):
    folder, report = tmp_path / "output", tmp_path / "report.html"
    files = {"OUTPUT": tmp_path / "plan.gpkg", "MARXAN_FOLDER": folder, "REPORT": report}
    results = gis.run("solvemarxan", INPUT=project(tmp_path), ALTERNATIVES=1, MAX_LOSS=50, **files)
    assert (results["OBJECTIVE"], results["STATUS"]) == (4.5 + 0.5 * 6, "optimal")
    assert gis.rows_of(results["OUTPUT"])[0]["geometry"].isNull() and "kelp" in report.read_text()
    names = ["best", "mv00001", "mv00002", "mvbest", "r00001", "r00002", "ssoln", "sum"]
    assert sorted(each.name for each in folder.iterdir()) == [f"trial_{e}.csv" for e in names]
    assert (folder / "trial_best.csv").read_text() == "PUID,SOLUTION\n0,1\n2,0\n7,1\n8,1\n9,0\n"
    assert [row[1] for row in table(folder / "trial_ssoln.csv")] == ["number", *"11220"]
    assert table(folder / "trial_mvbest.csv")[2] == [
        "5",
        "kelp",
        "1.125",
        "1.5",
        "0",
        "2",
        "0",
        "0",
        "yes",
        "1.0",
    ]
    summary = list(map(float, table(folder / "trial_sum.csv")[1]))
    assert summary == pytest.approx([1, 7.5, 4.5, 3, 6, 7, 1, 6, 0, 1 / 7, 0, 0, 0, 1])


def test_a_marxan_project_is_joined_to_its_layer(tmp_path):
    row = [
        (f"Polygon({gis.box(c, 0, c + 1, 1)})", str(pu)) for c, pu in enumerate((0, 2, 7, 8, 66))
    ]
    layer = gis.vector("Polygon", *row, fields="&field=puid:string")
    rules = {"BOUNDARY_WEIGHT": 0, "CONNECTED": True, "OUTPUT": tmp_path / "plan.gpkg"}
    results = gis.run("solvemarxan", INPUT=project(tmp_path), UNITS=layer, **rules)
    assert results["OBJECTIVE"] == 7.25 and gis.rows_of(results["OUTPUT"])[0][
        "area_km2"
    ] == pytest.approx(3)
    assert [each.split(": ")[-1] for each in results["log"].warnings] == ["9.", "66."]


def test_without_outer_edges_the_units_with_fewer_neighbours_touch_the_outside(tmp_path):
    inner = "".join(
        line for line in FILES["input/bound.dat"].splitlines(True) if line[:4] != "0,0,"
    )
    results = gis.run(
        "solvemarxan",
        INPUT=project(tmp_path, bound=inner),
        NO_HOLES=True,
        OUTPUT="TEMPORARY_OUTPUT",
    )
    assert results["OBJECTIVE"] == 7.25 + 0.5 * 2
    assert "fewer neighbours" in results["log"].warnings[0]
