"""A problem that is exported to Marxan, and opened again, has the same optimum."""

import csv

import gis
import numpy as np
import pytest
from gis import Failed, box, raster, rows_of, vector

EXACT = {"OPTIMALITY_GAP": 0}


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def on_cells(tmp_path):
    values = np.random.default_rng(1).uniform(1, 9, (3, 6, 7))
    values[2, 2, 3] = values[2, 0, :2] = np.nan
    values[2, 1:4, 2:5] /= 20  # The cheapest plan rings the gap.
    locks = [vector("Polygon", f"POLYGON({box(*e)})") for e in ((1, 2, 2, 3), (5, 4, 7, 6))]
    features = raster(tmp_path / 'reef, "deep" é.tif', values[:2])
    given = {"FEATURES": [features], "COST": raster(tmp_path / "cost.tif", values[2])}
    return {**given, "LOCKED_IN": locks[:1], "LOCKED_OUT": locks[1:], "BOUNDARY_WEIGHT": 0.1}


def on_units(ids):
    random, cells = np.random.default_rng(0), [(x, y) for x in range(4) for y in range(4)]
    shapes = [
        (f"POLYGON({box(x, y, x + 1, y + 1)})", ids(place), *random.uniform(1, 9, 2).tolist())
        for place, (x, y) in enumerate(cells)
    ]
    units = vector(
        "Polygon", *shapes, fields="&field=id:string&field=cost:double&field=reef:double"
    )
    fields = {"ID_FIELD": "id", "COST_FIELD": "cost", "FEATURE_FIELDS": ["reef"]}
    return {"UNITS": units, **fields, "BOUNDARY_WEIGHT": 1.23e-4}


@pytest.mark.parametrize("rules", [{}, {"CONNECTED": True, "NO_HOLES": True}], ids=str)
@pytest.mark.parametrize("kind", ["cells", "numbers", "words"])
def test_the_optimum_and_the_map_are_the_same(tmp_path, kind, rules):
    name, given = "designreserve", on_cells(tmp_path)
    if kind != "cells":
        name, given = "designreserveunits", on_units(lambda n: f"{'u' * (kind == 'words')}{90 - n}")
    folder, plans = tmp_path / "project", [tmp_path / f"{each}.gpkg" for each in "ab"]
    first = gis.run(name, **given, **rules, **EXACT, OUTPUT=plans[0], MARXAN_PROJECT=folder)
    project = {"INPUT": folder / "input.dat", "UNITS": folder / "pulayer.gpkg"}
    second = gis.run("solvemarxan", **project, **rules, **EXACT, OUTPUT=plans[1])

    assert second["OBJECTIVE"] == pytest.approx(first["OBJECTIVE"], rel=1e-12)
    (one,), (other,) = map(rows_of, plans)
    assert one["geometry"].symDifference(other["geometry"]).area() == 0
    assert one["perimeter_km"] == pytest.approx(other["perimeter_km"])
    assert bool(rules) == any("cannot hold shape rules" in each for each in first["log"].warnings)
    assert (table(folder / "input/pu.dat")[0]["id"] == "75") == (kind == "numbers")


def test_the_files_are_as_marxan_needs_them(tmp_path):
    folder = tmp_path / "project"
    gis.run("designreserve", **on_cells(tmp_path), OUTPUT="TEMPORARY_OUTPUT", MARXAN_PROJECT=folder)
    assert sorted(each.name for each in folder.iterdir()) == [
        "input",
        "input.dat",
        "output",
        "pulayer.gpkg",
    ]
    holders = [int(row["pu"]) for row in table(folder / "input/puvspr.dat")]
    assert holders == sorted(holders) and len(table(folder / "input/pu.dat")) == 39
    assert [row["name"] for row in table(folder / "input/spec.dat")] == [
        "reef_deep_é_1",
        "reef_deep_é_2",
    ]


def test_an_export_never_replaces_an_input_and_a_failed_run_leaves_nothing(tmp_path):
    folder, outputs = tmp_path / "project", {"OUTPUT": "TEMPORARY_OUTPUT"}
    with pytest.raises(Failed, match="No reserve"):
        given = {**on_units(str), "MAX_PERIMETER": 10}
        gis.run("designreserveunits", **given, **outputs, MARXAN_PROJECT=folder)
    assert not list(folder.iterdir())
    gis.run("designreserveunits", **on_units(str), **outputs, MARXAN_PROJECT=folder)
    given = {"UNITS": folder / "pulayer.gpkg", "FEATURE_FIELDS": ["PU_ID"]}
    with pytest.raises(Failed, match="this run also uses that file"):
        gis.run("designreserveunits", **given, **outputs, MARXAN_PROJECT=folder)
