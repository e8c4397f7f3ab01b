import numpy as np
import pytest
from gis import NORTH, WEST, Failed, at, box, raster, vector
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsPointXY,
)

ROWS, COLUMNS = np.mgrid[:12, :14]
OWN = "&field=least:double&field=most:string"


def between_centres(row, column, height=1000, width=1000):
    return np.hypot((ROWS - row) * height, (COLUMNS - column) * width)


def between_edges(row, column):
    gaps = (np.maximum(np.abs(each) - 1, 0) for each in (ROWS - row, COLUMNS - column))
    return 1000 * np.hypot(*gaps)


def port(row, column, *attributes):
    return (f"POINT({at(column + 0.5, row + 0.5)})", *attributes)


def test_by_default_no_point_of_a_feasible_cell_is_too_near(feasible):
    free, _ = feasible(PORTS=[vector("Point", port(5, 6))], PORTS_MIN_DISTANCE=2000)
    assert (free == (between_edges(5, 6) >= 2000)).all()


def test_as_published_both_limits_are_inclusive(feasible):
    free, _ = feasible(
        LANES=[vector("Point", port(5, 6))],
        LANES_MIN_DISTANCE=2000,
        LANES_MAX_DISTANCE=5000,
        CLEARANCE=1,
    )
    assert (free == ((between_centres(5, 6) >= 2000) & (between_centres(5, 6) <= 5000))).all()


@pytest.mark.parametrize("as_raster", [False, True])
def test_activities_beyond_the_edge_and_on_land_count(feasible, tmp_path, as_raster):
    land = raster(tmp_path / "land.tif", np.where(COLUMNS > 10, np.nan, 1))
    ports = vector("Point", port(-40, 3), port(6, 13))
    if as_raster:
        marks = np.zeros((60, 14))
        marks[0, 3] = marks[46, 13] = 1
        ports = raster(tmp_path / "p.tif", marks, (WEST, 1000, 0, NORTH + 40_000, 0, -1000))
    free, _ = feasible(INTEREST=land, PORTS=[ports], PORTS_MIN_DISTANCE=5000)
    assert (free == ((between_edges(6, 13) >= 5000) & (COLUMNS <= 10))).all()
    free, _ = feasible(INTEREST=land, PORTS=[ports], PORTS_MAX_DISTANCE=45_000, MAX_DISTANCE_RULE=1)
    assert (free == ((between_centres(-40, 3) <= 45_000) & (COLUMNS <= 10))).all()


def test_nearest_or_every_cell_of_every_feature(feasible):
    areas = vector("Polygon", f"POLYGON({box(0, 0, 6, 5)})", f"POLYGON({box(11, 9, 12, 10)})")
    marked = [(9, 11), *np.ndindex(5, 6)]
    distances = np.array([between_centres(*cell) for cell in marked])
    clear = distances.min(axis=0) > 0
    free, _ = feasible(RESTRICTED=[areas], RESTRICTED_MAX_DISTANCE=3000)
    assert (free == (clear & (distances.min(axis=0) <= 3000))).all()
    free, _ = feasible(RESTRICTED=[areas], RESTRICTED_MAX_DISTANCE=9000, MAX_DISTANCE_RULE=1)
    assert free.any()
    assert (free == (clear & (distances.max(axis=0) <= 9000))).all()


def test_one_far_feature_breaks_the_rule_for_every_one(feasible):
    ports = vector("Point", port(5, 5), port(900, 5))
    free, log = feasible(PORTS=[ports], PORTS_MAX_DISTANCE=9000, MAX_DISTANCE_RULE=1)
    assert not free.any()
    assert "the greatest distance from ports leaves 0" in log.warnings[0]


def test_features_have_their_own_distances(feasible):
    ports = vector("Point", port(2, 2, 3000, "6 000,5"), port(9, 11, None, ""), fields=OWN)
    free, _ = feasible(
        PORTS=[ports],
        PORTS_MIN_DISTANCE=1000,
        PORTS_MAX_DISTANCE=4000,
        MIN_DISTANCE_FIELD="LEAST",
        MAX_DISTANCE_FIELD="most",
    )
    clear = (between_edges(2, 2) >= 3000) & (between_edges(9, 11) >= 1000)
    near = (between_centres(2, 2) <= 6000.5) | (between_centres(9, 11) <= 4000)
    assert (free == (clear & near)).all()


def test_an_own_distance_reaches_in_from_far_away(feasible):
    ports = vector("Point", port(-100, 3, 104_000, None), fields=OWN)
    free, _ = feasible(PORTS=[ports], MIN_DISTANCE_FIELD="least")
    assert (free == (between_edges(-100, 3) >= 104_000)).all()


def test_a_feature_without_a_greatest_distance_reaches_everywhere(feasible):
    ports = vector("Point", port(2, 2, None, "2000"), port(9, 11, None, None), fields=OWN)
    free, log = feasible(PORTS=[ports], MAX_DISTANCE_FIELD="most")
    assert free.sum() == free.size - 2
    assert "no greatest distance" in log.warnings[0]


@pytest.mark.parametrize(
    "least, most, cause",
    [
        (-5, None, r'"quays", feature 1: the field "least".*"-5'),
        (None, "far", r'"quays", feature 1: the field "most".*"far"'),
        (None, "1,500", r'such as 1500, but holds "1,500"'),
        (900, "800", r'feature 1 of "quays", 900 m, is above the greatest, 800 m'),
    ],
)
def test_a_bad_own_distance_is_named(feasible, least, most, cause):
    ports = vector("Point", port(2, 2, least, most), fields=OWN, name="quays")
    with pytest.raises(Failed, match=cause):
        feasible(PORTS=[ports], MIN_DISTANCE_FIELD="least", MAX_DISTANCE_FIELD="most")


def test_rules_that_have_nothing_to_apply_to_are_pointed_out(feasible):
    _, log = feasible(LANES_MAX_DISTANCE=5000, MIN_DISTANCE_FIELD="buffer")
    assert 'field "buffer"' in log.warnings[0]
    assert "No layer of shipping lanes" in log.warnings[1]


def test_cells_that_are_not_square(feasible, tmp_path):
    interest = raster(tmp_path / "i.tif", np.ones((12, 14)), (WEST, 1000, 0, NORTH, 0, -400))
    ports = vector("Point", f"POINT({WEST + 6500} {NORTH - 2200})")
    free, _ = feasible(INTEREST=interest, PORTS=[ports], PORTS_MIN_DISTANCE=2100, CLEARANCE=1)
    assert (free == (between_centres(5, 6, height=400) >= 2100)).all()


def test_a_rotated_grid(feasible, tmp_path):
    turned = (WEST, 800, 600, NORTH, 600, -800)
    interest = raster(tmp_path / "i.tif", np.ones((12, 14)), turned)
    ports = vector(
        "Point", f"POINT({WEST + 6.5 * 800 + 5.5 * 600} {NORTH + 6.5 * 600 - 5.5 * 800})"
    )
    free, _ = feasible(INTEREST=interest, PORTS=[ports], PORTS_MIN_DISTANCE=3000)
    assert (free == (between_edges(5, 6) >= 3000)).all()


def test_feet(feasible, tmp_path):
    transform = (1e6, 1000, 0, 2e5, 0, -1000)
    interest = raster(tmp_path / "i.tif", np.ones((12, 14)), transform, "EPSG:2263")
    ports = vector("Point", "POINT(1006500 194500)", crs="EPSG:2263")
    free, _ = feasible(INTEREST=interest, PORTS=[ports], PORTS_MIN_DISTANCE=1000, CLEARANCE=1)
    assert (free == (between_centres(5, 6) * 0.3048006 >= 1000)).all()


@pytest.mark.parametrize(
    "crs, transform, limits",
    [
        ("EPSG:4326", (5, 0.02, 0, 60, 0, -0.02), (4_000, 9_000)),
        ("EPSG:4326", (-20, 2, 0, 75, 0, -2), (300_000, 900_000)),
        ("EPSG:3857", (5e5, 2000, 0, 8.4e6, 0, -2000), (2_500, 5_500)),
        ("EPSG:3857", (0, 1000, 0, 1e5, 0, -1000), (2_990, 4_990)),  # off by under 1% here
        ("EPSG:3395", (5e5, 2000, 0, 8.4e6, 0, -2000), (2_500, 5_500)),
        ("ESRI:54009", (8e6, 1000, 0, 6e6, 0, -1000), (2_500, 5_500)),  # sheared
    ],
)
def test_distances_are_on_the_ground(feasible, tmp_path, crs, transform, limits):
    def centre(row, column):
        x, width, _, y, _, height = transform
        return QgsPointXY(x + (column + 0.5) * width, y + (row + 0.5) * height)

    ruler = QgsDistanceArea()
    ruler.setSourceCrs(QgsCoordinateReferenceSystem(crs), QgsCoordinateTransformContext())
    ruler.setEllipsoid("EPSG:7030")
    distances = [ruler.measureLine(centre(5, 6), centre(*cell)) for cell in np.ndindex(12, 14)]
    expected = np.reshape([limits[0] <= each <= limits[1] for each in distances], (12, 14))
    free, _ = feasible(
        INTEREST=raster(tmp_path / "i.tif", np.ones((12, 14)), transform, crs),
        PORTS=[vector("Point", centre(5, 6).asWkt(), crs=crs)],
        PORTS_MIN_DISTANCE=limits[0],
        PORTS_MAX_DISTANCE=limits[1],
        CLEARANCE=1,
    )
    assert 0 < expected.sum() < expected.size
    assert (free == expected).all()


@pytest.mark.parametrize(
    "ports", [("POINT(-179.95 -17.55)", "EPSG:4326"), ("POINT(-20031942 -1985000)", "EPSG:3857")]
)
def test_across_the_date_line(feasible, tmp_path, ports):
    def run(west, wkt, crs):
        transform = (west, 0.1, 0, -17, 0, -0.1)
        interest = raster(tmp_path / f"{west}.tif", np.ones((12, 14)), transform, "EPSG:4326")
        layers = [vector("Point", wkt, crs=crs)]
        return feasible(INTEREST=interest, PORTS=layers, PORTS_MIN_DISTANCE=30_000)[0]

    expected = run(9.3, "POINT(10.05 -17.55)", "EPSG:4326")
    assert not expected.all()
    assert (run(179.3, *ports) == expected).all()


def test_a_least_distance_above_the_greatest(feasible):
    with pytest.raises(Failed, match="shipping lanes, 5000 m, is above the greatest, 4000 m"):
        feasible(LANES_MIN_DISTANCE=5000, LANES_MAX_DISTANCE=4000)


def test_the_geojson_layers_mark_what_the_reference_rasters_do(feasible, northeast):
    interest = str(northeast / "fishing_effort.tif")
    for burnt, shapes in {
        "ports": ["ports"],
        "lanes": ["lanes"],
        "restricted": ["danger_zones", "wind_leases"],
    }.items():
        reference, _ = feasible(INTEREST=interest, LANES=[str(northeast / f"{burnt}.tif")])
        layers = [str(northeast / f"{name}.geojson") for name in shapes]
        ours, _ = feasible(INTEREST=interest, LANES=layers)
        # The reference joins reprojected vertices by straight lines, and we follow the curve.
        assert (ours != reference).sum() <= 0.03 * (
            ~reference & feasible(INTEREST=interest)[0]
        ).sum()


@pytest.mark.parametrize("exceptions", [False, True])
def test_a_world_map_whose_corners_are_off_the_earth(feasible, tmp_path, request, exceptions):
    request.addfinalizer(osr.UseExceptions if osr.GetUseExceptions() else osr.DontUseExceptions)
    (osr.UseExceptions if exceptions else osr.DontUseExceptions)()
    transform = (-18e6, 1e6, 0, 9e6, 0, -1e6)
    interest = raster(tmp_path / "world.tif", np.ones((18, 36)), transform, "ESRI:54009")
    ports = vector("Point", "POINT(5 4)", crs="EPSG:4326")
    free, _ = feasible(INTEREST=interest, PORTS=[ports], PORTS_MIN_DISTANCE=1.7e6, CLEARANCE=1)
    assert not free[0, 0]
    assert free[5:12, 15:22].sum() == 49 - 9
