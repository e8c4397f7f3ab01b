"""Zones and sites in the analyst's terms: km², distances by water, and where the result lies."""

import gis
import numpy as np
import pytest
from anywhere import DEGREES, moved
from gis import Failed, at, box, raster, rows_of, vector
from qgis.core import QgsApplication, QgsGeometry

ROWS, COLUMNS = np.indices((30, 21))
PENINSULA = (COLUMNS == 10) & (ROWS < 25)


def points(*places, **more):
    return vector("Point", *(f"POINT({at(*each)})" for each in places), **more)


@pytest.fixture
def bay(tmp_path, feasible):
    interest = raster(tmp_path / "bay.tif", np.ones(ROWS.shape))
    return lambda **given: feasible(INTEREST=interest, **given)[0]


@pytest.mark.parametrize("kind", ["raster", "clipped polygon", "whole polygon"])
def test_ships_go_round_a_peninsula(bay, tmp_path, kind):
    land = vector("Polygon", f"POLYGON({box(10, 0 if 'clipped' in kind else -99, 11, 25)})")
    land = raster(tmp_path / "land.tif", PENINSULA) if kind == "raster" else land
    given = {"PORTS": [points((10.2, 1.5))], "PORTS_MAX_DISTANCE": 9000}
    assert bay(**given)[:, 11:].any()
    cells = bay(**given, LAND=[land])
    straight = np.hypot(ROWS - 1, COLUMNS - 9)[:, :10]
    assert not cells[:, 10:].any()
    assert cells[:, :10][straight <= 8.87].all() and not cells[:, :10][straight > 9].any()


def test_a_way_and_a_port_may_lie_outside_the_study_area(bay, tmp_path):
    east = vector("Polygon", f"POLYGON({box(11, 0, 12, 20)})")
    given = {"PORTS": [points((9.5, 0.5))], "LAND": [raster(tmp_path / "land.tif", PENINSULA)]}
    cells = bay(**given, STUDY_AREA=[east], PORTS_MAX_DISTANCE=40_500)
    true = np.hypot(0.5, 24.5) + 1 + np.hypot(0.5, 24.5 - np.arange(20))
    assert cells[true < 40.5 / 1.03].all() and not cells[true > 40.5].any()


def test_a_cape_that_is_drawn_beyond_the_grid_can_be_rounded(bay):
    cape = vector("Polygon", f"POLYGON({box(10, -3, 11, 25)})")
    assert bay(PORTS=[points((9.5, 0.5))], PORTS_MAX_DISTANCE=8500, LAND=[cape])[0, 11]


@pytest.mark.parametrize("kind", ["vector", "raster", "by water"])
def test_the_third_rule_needs_some_part_of_every_feature(bay, tmp_path, kind):
    lines = [f"LINESTRING({at(x, 0.5)}, {at(x, 29.5)})" for x in (2.5, 12.5)]
    given = {"PORTS": [vector("LineString", *lines)], "PORTS_MAX_DISTANCE": 6000}
    if kind == "raster":
        given["PORTS"] = [raster(tmp_path / "p.tif", np.isin(COLUMNS, [2, 12]))]
    if kind == "by water":
        given["LAND"] = [vector("Polygon", f"POLYGON({box(20, 0, 21, 30)})")]
    assert (bay(**given, MAX_DISTANCE_RULE=2) == np.isin(COLUMNS, [6, 7, 8])).all()
    assert not bay(**given, MAX_DISTANCE_RULE=1).any()


def test_a_distance_in_the_wrong_unit_gets_a_warning(feasible):
    given = {"LANES": [points((3, 3))], "PORTS": [points((9, 9))]}
    assert "shipping lanes is 5 m" in feasible(**given, LANES_MIN_DISTANCE=5)[1].warnings[0]
    assert "ports is 150 m" in feasible(**given, PORTS_MAX_DISTANCE=150)[1].warnings[0]
    assert not feasible(**given, LANES_MIN_DISTANCE=500)[1].warnings


def test_distances_have_a_unit_selector():
    for algorithm in QgsApplication.processingRegistry().providerById("zonewright").algorithms():
        for each in algorithm.parameterDefinitions():
            assert each.type() == "distance" or not each.name().endswith(
                ("N_DISTANCE", "X_DISTANCE")
            )


@pytest.mark.parametrize("name", ["zoneactivity", "findsite"])
def test_a_result_has_its_size_place_and_distances(tmp_path, name):
    fishing = raster(tmp_path / "fishing.tif", 1 + np.hypot(ROWS - 9.5, COLUMNS - 3.5))
    layers = {
        "PORTS": points((30.25, -140.5), (-200, 9)),
        "LANES": vector("LineString", f"LINESTRING({at(-3, 0)}, {at(4, 29)})"),
        "RESTRICTED": vector("Polygon", f"POLYGON({box(15.3, 3, 18, 4.4)})"),
    }
    given = {"MINIMIZE": [fishing], "AREA": 4.2}
    if name == "zoneactivity":
        given = {"INTEREST": fishing, "LESS_IS_BETTER": True, "MIN_AREA": 3.5, "MAX_AREA": 4.9}
    given |= {key: [each] for key, each in layers.items()}
    gis.run(
        name,
        **given,
        LANES_MIN_DISTANCE=3000,
        OUTPUT=tmp_path / "o.gpkg",
        REPORT=tmp_path / "r.html",
    )
    row = rows_of(tmp_path / "o.gpkg")[0]
    centre = row["geometry"].centroid().asPoint()
    assert (row["area_km2"], row["perimeter_km"]) == (4, row["perimeter"]) and row["lane_km"] >= 3
    assert centre.distance(QgsGeometry.fromWkt(f"POINT({at(4, 10)})").asPoint()) < 2500
    degrees = moved(gis.UTM, DEGREES, [centre.x()], [centre.y()]).ravel()
    assert [row["longitude"], row["latitude"]] == pytest.approx(degrees)
    for field, layer in zip(("port_km", "lane_km", "restricted_km"), layers.values()):
        true = min(row["geometry"].distance(each.geometry()) for each in layer.getFeatures())
        assert row[field] == pytest.approx(true / 1000, rel=1e-3)
    assert "To a lane (km)" in (tmp_path / "r.html").read_text()


def test_less_is_better_counts_from_the_greatest_value_in_the_study_area(tmp_path):
    west = vector("Polygon", f"POLYGON({box(0, 0, 3, 1)})")
    given = {"INTEREST": raster(tmp_path / "i.tif", [[2, 5, 7, 99]]), "STUDY_AREA": [west]}
    given |= {"LESS_IS_BETTER": True, "MAX_AREA": 1, "METHOD": 1, "LAMBDAS": "1"}
    assert gis.run("zoneactivity", **given, OUTPUT="TEMPORARY_OUTPUT")["OBJECTIVE"] == 5


def test_a_least_area_alone_overrules_the_greatest_number_of_cells(sea, tmp_path):
    gis.run("zoneactivity", INTEREST=sea, MIN_AREA=24.5, OUTPUT=tmp_path / "z.gpkg")
    assert {row["cells"] for row in rows_of(tmp_path / "z.gpkg")} == {25}


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("findsite", {"AREA": 0.6}, r"0.6 km² \(AREA\) is smaller than a cell, which has 1 km²"),
        ("zoneactivity", {"MAX_AREA": 0.6}, r"\(MAX_AREA\) is smaller than a cell"),
        ("zoneactivity", {"MIN_AREA": 9, "MAX_AREA": 5}, "MIN_AREA.*is above the greatest"),
        ("zoneactivity", {"CELL_SIZE": 0}, "Cell size: expected a number above 0"),
        ("findsite", {"PORTS": "sea"}, "No cell is feasible.*keeping off ports leaves 0"),
    ],
)
def test_bad_sizes_and_rules_are_named(sea, name, given, cause):
    given = {key: [sea] if it == "sea" else it for key, it in given.items()}
    with pytest.raises(Failed, match=cause):
        gis.run(name, INTEREST=sea, MAXIMIZE=[sea], **given, OUTPUT="TEMPORARY_OUTPUT")


def test_cells_of_unequal_area_get_a_warning(tmp_path):
    interest = raster(tmp_path / "i.tif", np.ones((30, 4)), (0, 1, 0, 70, 0, -1), DEGREES)
    results = gis.run("findsite", MAXIMIZE=[interest], AREA=3e4, OUTPUT="TEMPORARY_OUTPUT")
    assert any("cells differ in area" in each for each in results["log"].warnings)
