"""The benchmarks of a study as it comes. Usage: scripts/python benchmarks/study.py [CASE ...]"""

from __future__ import annotations

import csv
import shutil
import struct
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from measure import DATA, header, row, timed, verdict, whole_run
from osgeo import gdal, ogr, osr
from zoning import northeast

SIDE, CELL = 1000, 100  # of the generated grid, in cells and in metres


def copy_of(folder: str, scratch: Path) -> Path:
    if not (scratch / folder).exists():
        shutil.copytree(DATA / folder, scratch / folder, copy_function=shutil.copyfile)
    return scratch / folder


def totals(path: Path) -> dict[str, float]:
    with path.open(encoding="utf-8-sig") as file:
        return {line["feature"]: float(line["total"]) for line in csv.DictReader(file)}


def areas_by_geos(path: Path, field: str, crs: str | None = None) -> dict[str, float]:
    """In km², of the union of each name's polygons."""
    file, groups = ogr.Open(str(path)), defaultdict(lambda: ogr.Geometry(ogr.wkbMultiPolygon))
    target = osr.SpatialReference()
    target.SetFromUserInput(crs or "EPSG:32631")
    for feature in file.GetLayer():
        geometry = feature.GetGeometryRef().MakeValid()
        if crs:
            geometry.TransformTo(target)
        for part in ogr.ForceToMultiPolygon(geometry.Buffer(0)):
            groups[str(feature[field])].AddGeometry(part)
    return {name: each.UnionCascaded().Area() / 1e6 for name, each in groups.items()}


def worst_error(found: dict[str, float], true: dict[str, float]) -> float:
    return 100 * max(abs(found[name] / area - 1) for name, area in true.items())


def montserrat(scratch: Path) -> None:
    columns = ("Status", "Gap (%)", "s", "Worst area off by (%)", "Target: 10 s, 0.5%")
    header("Montserrat from its polygons, at 100 m", *columns)
    habitats, table = copy_of("montserrat", scratch) / "habitat_map.gpkg", scratch / "targets.csv"
    given = {"FEATURES": habitats, "FEATURE_NAME_FIELD": "Habitat", "CELL_SIZE": 100}
    outputs = {"OUTPUT": scratch / "plan.gpkg", "TARGET_TABLE": table, "REPORT": scratch / "r.html"}
    run = whole_run("designreserve", **given, **outputs)
    error = worst_error(totals(table), areas_by_geos(habitats, "Habitat", "EPSG:6933"))
    met = verdict(run.seconds <= 10 and error <= 0.5)
    gap = f"{run.results['GAP_PERCENT']:.2f}"
    row([run.results["STATUS"], gap, f"{run.seconds:.1f}", f"{error:.4f}", met])


def write_ranges(path: Path, count: int) -> None:
    """Ragged discs of 1,000 vertices, which each cover from 1% to a fifth of the grid."""
    random, crs = np.random.default_rng(0), osr.SpatialReference()
    crs.ImportFromEPSG(32631)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("ranges", crs, ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("species", ogr.OFTString))
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    layer.StartTransaction()
    for number in range(count):
        waves = sum(np.sin(n * angles + random.uniform(0, 7)) / n for n in (2, 3, 5, 11, 47, 131))
        radii = random.uniform(0.06, 0.25) * (1 + 0.2 * waves)
        middle = random.uniform(radii.max(), 1 - radii.max(), 2)
        ring = middle + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        points = np.vstack([ring, ring[:1]]) * SIDE * CELL + (450_000, 5_000_000)
        wkb = struct.pack("<BIII", 1, 3, 1, len(points)) + points.tobytes()
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(wkb))
        feature.SetField(0, f"species {number}")
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def blank_grid() -> gdal.Dataset:
    grid = gdal.GetDriverByName("MEM").Create("", SIDE, SIDE)
    grid.SetGeoTransform((450_000, CELL, 0, 5_000_000 + SIDE * CELL, 0, -CELL))
    grid.SetProjection("EPSG:32631")
    return grid


def burnt_by_gdal(path: Path) -> None:
    """The usual way: a raster for each species, of the cells whose centre it holds."""
    file = ogr.Open(str(path))
    layer = file.GetLayer()
    for number in range(1, layer.GetFeatureCount() + 1):
        layer.SetAttributeFilter(f"fid = {number}")
        gdal.RasterizeLayer(grid := blank_grid(), [1], layer, burn_values=[1])
        np.flatnonzero(grid.ReadAsArray())


def ranges(scratch: Path) -> None:
    columns = ("Polygons", "Features", "s", "MB", "Worst area off by (%)", "GDAL's burning, s")
    header("Range polygons onto a million cells, evaluated", *columns, "Target")
    grid, table = blank_grid(), scratch / "targets.csv"
    grid.GetRasterBand(1).Fill(1)
    gdal.Translate(str(cost := scratch / "cost.tif"), grid)
    gdal.Translate(str(plan := scratch / "plan.tif"), grid, srcWin=[0, 0, 10, 10])
    for names in ({"FEATURE_NAME_FIELD": "species"}, {}):
        earlier = None
        for count in (100, 1000):
            if not (path := scratch / f"ranges{count}.gpkg").exists():
                write_ranges(path, count)
            given = {"FEATURES": path, "COST": cost, "PLAN": plan, "TARGET_TABLE": table, **names}
            run = whole_run("evaluateplan", 1, **given, OUTPUT=scratch / "plan.gpkg")
            error = baseline = target = ""
            if names:
                error = f"{worst_error(totals(table), areas_by_geos(path, 'species')):.4f}"
                baseline = f"{timed(lambda path=path: burnt_by_gdal(path))[1]:.1f}"
            if earlier:
                met = run.seconds <= min(30, 12 * earlier) and run.megabytes <= 2000
                target = f"30 s, 2 GB, 12 ×: {verdict(met)}"
            figures = (f"{run.seconds:.1f}", f"{run.megabytes:.0f}", error, baseline, target)
            row([count, len(totals(table)), *figures])
            earlier = run.seconds


def water(scratch: Path) -> None:
    columns = (
        "Limit (km)",
        "Straight, s",
        "Feasible",
        "By water, s",
        "Feasible",
        "Target: 3 s more",
    )
    header("Distance by water on us_northeast", *columns)
    interest = northeast(scratch)["INTEREST"]
    land = gdal.Translate(
        str(scratch / "land.tif"), str(interest), outputType=gdal.GDT_Byte, noData="none"
    )
    source = gdal.Open(str(interest))
    band = source.GetRasterBand(1)
    land.GetRasterBand(1).WriteArray(
        (band.GetMaskBand().ReadAsArray() == 0) | np.isnan(band.ReadAsArray())
    )
    del land
    ports = copy_of("us_northeast", scratch) / "ports.geojson"
    for km in (80, 400):
        given = {"INTEREST": interest, "PORTS": ports, "PORTS_MAX_DISTANCE": 1000 * km}
        runs = [
            whole_run("feasiblearea", **given, **more, OUTPUT=scratch / "feasible.tif")
            for more in ({}, {"LAND": scratch / "land.tif"})
        ]
        figures = [e for run in runs for e in (f"{run.seconds:.1f}", run.results["FEASIBLE_CELLS"])]
        row([km, *figures, verdict(runs[1].seconds <= runs[0].seconds + 3)])


def export(scratch: Path) -> None:
    header("Exported, then opened", "Problem", "Objective", "From the project", "Target: the same")
    folder = copy_of("noronha", scratch)
    given = {key: folder / f"{key.lower()}.tif" for key in ("FEATURES", "COST", "LOCKED_OUT")}
    exact = {"OPTIMALITY_GAP": 0, "OUTPUT": scratch / "plan.gpkg"}
    given |= {"TARGET": 50, "TARGET_BASIS": 1, "BOUNDARY_WEIGHT": 1}
    first = whole_run("designreserve", 1, **given, **exact, MARXAN_PROJECT=scratch / "project")
    second = whole_run("solvemarxan", 1, INPUT=scratch / "project/input.dat", **exact)
    values = [each.results["OBJECTIVE"] for each in (first, second)]
    proven = first.results["STATUS"] == second.results["STATUS"] == "optimal"
    met = proven and abs(values[0] - values[1]) <= 1e-9 * values[0]
    row(["Noronha, 50%, β 1", *(f"{each:.6f}" for each in values), verdict(met)])


if __name__ == "__main__":
    cases = {each.__name__: each for each in (montserrat, ranges, water, export)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or cases:
            cases[name](Path(folder))
