import re

import gis
import numpy as np
import pytest
from brute_force import complete_front, every_plan
from gis import NORTH, WEST, Failed, Log, at, raster, read, rows_of, vector
from osgeo import gdal
from qgis.core import (
    NULL,
    QgsDistanceArea,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from zonewright.algorithms.writing import staging
from zonewright.core.report import page
from zonewright.core.zoning.problem import ZoningProblem

VALUES = np.random.default_rng(1).integers(1, 7, (12, 14)).astype(float)
VALUES[:, -1] = np.nan


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def zone(tmp_path, out):
    defaults = {"INTEREST": raster(tmp_path / "interest.tif", VALUES), "OUTPUT": out / "zones.gpkg"}
    return lambda **parameters: gis.run("zoneactivity", **{**defaults, **parameters})


def everything(out):
    names = {"PARETO_TABLE": "front.gpkg", "OUTPUT_RASTER": "zones.tif", "FEASIBLE": "free.tif"}
    return {key: out / name for key, name in {**names, "REPORT": "report.html"}.items()}


def test_the_outputs_agree_with_each_other_and_the_input(zone, out):
    results = zone(ZONES=2, MAX_CELLS=8, FRONT_POINTS=4, **everything(out))
    zones, table = rows_of(out / "zones.gpkg"), rows_of(out / "front.gpkg")
    bands = read(out / "zones.tif")
    assert results["SOLUTIONS"] == len(table) == len(bands) == len(zones) / 2 == 4
    assert (results["OBJECTIVE"], results["BOUND"], results["FEASIBLE_CELLS"]) == (None, None, 156)
    assert 0 < results["BUFFER_SECONDS"] + results["SOLVE_SECONDS"] < results["SECONDS"]
    assert [row["solution"] for row in table] == [1, 2, 3, 4]
    assert (np.diff([(row["interest"], row["spread"]) for row in table], axis=0) > 0).all()
    assert all(row["lambda"] == NULL for row in table)
    dataset = gdal.Open(str(out / "zones.tif"))
    assert dataset.GetGeoTransform() == gis.KILOMETRES
    assert dataset.GetRasterBand(1).GetMaskFlags() == gdal.GMF_NODATA
    assert ((bands == dataset.GetRasterBand(4).GetNoDataValue()) == np.isnan(VALUES)).all()
    for row in zones:
        cells, polygon = bands[row["solution"] - 1] == row["zone"], row["geometry"]
        assert row["cells"] == cells.sum() == row["area_km2"] == polygon.area() / 1e6
        assert row["interest"] == VALUES[cells].sum()
        assert row["perimeter"] == polygon.length() / 1000
        assert row["parts"] == len(polygon.asMultiPolygon()) == 1
        middle = np.argwhere(cells).mean(axis=0) + 0.5
        assert polygon.centroid().asPoint().x() == pytest.approx(WEST + 1000 * middle[1])
        assert polygon.centroid().asPoint().y() == pytest.approx(NORTH - 1000 * middle[0])
    for row in table:
        own = [each for each in zones if each["solution"] == row["solution"]]
        assert row["spread"] == pytest.approx(sum(each["spread"] for each in own))


def test_only_the_output_is_needed(zone, out):
    assert zone()["STATUS"] == "optimal"
    assert [file.name for file in out.iterdir()] == ["zones.gpkg"]


@pytest.mark.parametrize("solver", [0, 1, 2, 3])
def test_the_complete_front_on_oblong_cells_equals_brute_force(zone, out, tmp_path, solver):
    values = VALUES[:3, :4]
    interest = raster(tmp_path / "oblong.tif", values, (WEST, 900, 0, NORTH, 0, -400))
    rules = {"ZONES": 2, "MIN_CELLS": 2, "MAX_CELLS": 3, "FRONT_POINTS": 0, "SOLVER": solver}
    zone(INTEREST=interest, PARETO_TABLE=out / "t.gpkg", **rules)
    expected = complete_front(every_plan(ZoningProblem(values, values > 0, 2, 2, 3, True, 2.25)))
    found = [(row["interest"], row["spread"]) for row in rows_of(out / "t.gpkg")]
    np.testing.assert_allclose(found, expected)


def test_south_up_gives_the_same_zones(zone, out, tmp_path):
    flipped = raster(tmp_path / "up.tif", VALUES[::-1], (WEST, 1000, 0, NORTH - 12_000, 0, 1000))
    zone(OUTPUT_RASTER=out / "a.tif")
    zone(INTEREST=flipped, OUTPUT_RASTER=out / "b.tif")
    assert (read(out / "a.tif") == read(out / "b.tif")).all()
    assert gdal.Open(str(out / "b.tif")).GetGeoTransform() == gis.KILOMETRES


def test_area_and_spread_in_degrees_are_on_the_ground(zone, out, tmp_path):
    interest = raster(
        tmp_path / "d.tif", np.ones((5, 5)), (5, 0.01, 0, 60.025, 0, -0.01), "EPSG:4326"
    )
    zone(INTEREST=interest, METHOD=1, LAMBDAS="0")
    layer = QgsVectorLayer(str(out / "zones.gpkg"))
    (row,), ruler = rows_of(layer), QgsDistanceArea()
    ruler.setSourceCrs(layer.crs(), layer.transformContext())
    ruler.setEllipsoid("EPSG:7030")
    assert row["area_km2"] == pytest.approx(ruler.measureArea(row["geometry"]) / 1e6, rel=1e-4)
    # At 60° north a cell is half as wide as it is high, so three in a row are the most compact.
    assert row["spread"] == pytest.approx(2 * 0.5**0.5, rel=2e-3)


def test_a_split_zone_with_a_hole_at_a_corner_is_a_valid_polygon(zone, out, tmp_path):
    wanted = np.array([[1, 1, 0, 0, 1], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]])
    interest = raster(tmp_path / "ring.tif", 2 * wanted - 1)
    zone(INTEREST=interest, METHOD=1, LAMBDAS="1", CONNECTED=False)
    (row,) = rows_of(out / "zones.gpkg")
    assert (row["cells"], row["parts"], row["holes"], row["perimeter"]) == (8, 2, 1, 20)
    assert row["geometry"].isGeosValid()
    assert row["geometry"].area() == 8e6


def test_weighted_sums_come_in_the_order_given(zone, out):
    results = zone(METHOD=1, LAMBDAS="0,75; 0,25", PARETO_TABLE=out / "t.gpkg")
    first, second = rows_of(out / "t.gpkg")
    assert (first["lambda"], second["lambda"]) == (0.75, 0.25)
    assert results["OBJECTIVE"] == pytest.approx(0.75 * first["interest"] - 0.25 * first["spread"])
    assert results["BOUND"] == pytest.approx(results["OBJECTIVE"])
    assert not results["log"].warnings


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_suggested_weights_really_give_different_zones(zone, out, tmp_path, unit):
    settings = {"INTEREST": raster(tmp_path / "scaled.tif", VALUES * unit), "METHOD": 1}
    (warning,) = zone(**settings)["log"].warnings
    suggested = re.search(r"same zone \(0.25, 0.5, 0.75\).*try λ = (.*), or", warning)[1]
    zone(**settings, LAMBDAS=suggested, PARETO_TABLE=out / "t.gpkg")
    assert len({row["spread"] for row in rows_of(out / "t.gpkg")}) == 3


def test_a_time_limit_still_gives_valid_zones(zone, out):
    results = zone(TIME_LIMIT=1e-6, ZONES=2)
    assert results["STATUS"] == "time_limit"
    assert any("could not be proven" in each for each in results["log"].warnings)
    assert all(row["parts"] == 1 and row["cells"] >= 3 for row in rows_of(out / "zones.gpkg"))


@pytest.mark.parametrize(
    "parameters, cause",
    [
        ({"ZONES": 8, "MIN_CELLS": 20}, "need 160, and only 156 are feasible"),
        ({"MIN_CELLS": 21}, "21 cells, is above the greatest, 20"),
        ({"PORTS_MIN_DISTANCE": 9, "PORTS_MAX_DISTANCE": 8}, "ports, 9 m, is above the greatest"),
        ({"METHOD": 1, "LAMBDAS": "0.5, 1.5"}, "λ.*between 0 and 1.*1.5"),
        ({"METHOD": 1, "LAMBDAS": "half"}, 'λ.*"half" is not a number'),
        ({"FRONT_POINTS": 1}, "at least 2 points"),
    ],
)
def test_bad_settings_name_the_cause(zone, out, parameters, cause):
    with pytest.raises(Failed, match=cause):
        zone(**parameters, **everything(out))
    assert not list(out.iterdir())


def test_no_feasible_cell_says_what_each_rule_leaves(zone):
    here = [vector("Point", f"POINT({at(0.5, 0.5)})")]
    with pytest.raises(Failed, match="No cell is feasible") as failure:
        zone(PORTS=here, PORTS_MAX_DISTANCE=1000, LANES=here, LANES_MIN_DISTANCE=1000)
    assert "greatest distance from ports leaves 3" in str(failure.value)
    assert "least distance from shipping lanes leaves 152" in str(failure.value)


class TestNothingHalfWritten:
    @pytest.fixture
    def earlier(self, zone, out):
        zone(OUTPUT=out / "zones.shp", FRONT_POINTS=2, **everything(out))
        return {file.name: file.read_bytes() for file in out.iterdir()}

    @pytest.mark.parametrize("percent", [5, 50, 89])
    def test_a_cancelled_run(self, zone, out, earlier, percent):
        log = Log()
        log.progressChanged.connect(lambda done: done >= percent and log.cancel())
        with pytest.raises(Failed, match="Cancelled"):
            zone(log=log, OUTPUT=out / "zones.shp", **everything(out))
        assert {file.name: file.read_bytes() for file in out.iterdir()} == earlier

    def test_a_failure_at_the_last_output(self, zone, out, earlier, monkeypatch):
        def full_disk(run, destination, table):
            location = write(run, destination, table)
            if destination.key == "PARETO_TABLE":
                raise OSError(28, "No space left on device")
            return location

        write = staging.write_table
        monkeypatch.setattr(staging, "write_table", full_disk)
        with pytest.raises(Failed, match=r"Pareto table: cannot write.*No space left"):
            zone(OUTPUT=out / "zones.shp", **{**everything(out), "REPORT": out / "new.html"})
        assert {file.name: file.read_bytes() for file in out.iterdir()} == earlier

    @pytest.mark.parametrize(
        "key, name, cause",
        [
            ("FEASIBLE", "../interest.tif", 'also uses that file, for "interest"'),
            ("PARETO_TABLE", "zones.gpkg", 'also uses that file, for "Zones"'),
            ("REPORT", "../interest.tif/report.html", "Report: cannot write"),
            ("PARETO_TABLE", "front.docx", "no vector format"),
            ("OUTPUT_RASTER", "zones.docx", "no raster format"),
            ("OUTPUT_RASTER", "zones.asc", "Zones as a raster: cannot write"),
        ],
    )
    def test_a_bad_destination(self, zone, out, key, name, cause):
        with pytest.raises(Failed, match=cause):
            zone(**{key: out / name})
        assert not list(out.iterdir())
        np.testing.assert_array_equal(read(out.parent / "interest.tif"), VALUES)


def test_other_formats_and_two_layers_in_one_geopackage(zone, out):
    layer = f"ogr:dbname='{out / 'both.gpkg'}' table=\"{{}}\" (geom)".format
    results = zone(
        OUTPUT=layer("zones"), PARETO_TABLE=layer("front"), FEASIBLE=out / "new/free.asc"
    )
    assert len(rows_of(results["OUTPUT"])) == len(rows_of(results["PARETO_TABLE"])) > 1
    assert read(out / "new/free.asc").sum() == 156


def test_temporary_outputs_load_styled(zone):
    keys = ("OUTPUT", "PARETO_TABLE", "OUTPUT_RASTER", "FEASIBLE")
    loading = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    results = zone(**dict.fromkeys(keys, loading), REPORT="TEMPORARY_OUTPUT")
    context, layers = results["context"], {}
    for key in keys:
        layers[key] = QgsProcessingUtils.mapLayerFromString(results[key], context)
        styler = context.layerToLoadOnCompletionDetails(results[key]).postProcessor()
        styler.postProcessLayer(layers[key], context, results["log"])
    assert len(layers["OUTPUT"].renderer().categories()) == results["SOLUTIONS"]
    assert layers["PARETO_TABLE"].fields().field("gap_percent").alias() == "Gap (%)"
    assert [each.label for each in layers["OUTPUT_RASTER"].renderer().classes()] == ["Zone 1"]
    assert [each.label for each in layers["FEASIBLE"].renderer().classes()] == ["Feasible"]


def test_the_report_is_whole_and_shows_names_as_text(zone, out):
    ports = vector("Point", f"POINT({at(0.5, 0.5)})", name="<script>{x}</script>")
    results = zone(PORTS=[ports], PORTS_MIN_DISTANCE=1234, REPORT=out / "r.html")
    html = (out / "r.html").read_text(encoding="utf-8")
    assert "<script" not in html
    assert "&lt;script&gt;{x}&lt;/script&gt;" in html
    assert "<th>Ports: least distance</th><td>1234 m</td>" in html
    assert "proven to be the best possible" in html
    assert html.count('class="map"') == results["SOLUTIONS"] + 1
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)"', html)} == {"data:"}


def test_a_report_without_its_libraries_says_how_to_get_them(zone, out, monkeypatch):
    monkeypatch.setattr(page, "find_spec", lambda name: None)
    with pytest.raises(Failed, match="pip install matplotlib jinja2"):
        zone(REPORT=out / "r.html")
