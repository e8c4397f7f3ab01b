"""The zoning benchmarks. Usage: scripts/python benchmarks/zoning.py [CASE ...]"""

from __future__ import annotations

import argparse
import math
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from baselines import every_centre, front_by_table, published_model
from measure import DATA, header, row, timed, verdict, whole_run
from osgeo import gdal
from validation import validation

from zonewright.core.control import Control
from zonewright.core.samples.seascape import SeascapeRecipe, generate_seascape
from zonewright.core.solvers.solver import Solver
from zonewright.core.zoning.problem import ZoningProblem
from zonewright.core.zoning.solve import pareto_front, weighted_sums

NORTHEAST = DATA / "us_northeast"
MASKS = ("PORTS", "LANES", "RESTRICTED")
RULES = {
    "PORTS_MIN_DISTANCE": 10_000,
    "PORTS_MAX_DISTANCE": 80_000,
    "LANES_MIN_DISTANCE": 2_000,
    "RESTRICTED_MIN_DISTANCE": 1_000,
    "CLEARANCE": 1,
    "MIN_CELLS": 50,
    "MAX_CELLS": 100,
}
REFERENCE = {"CONNECTED": "false", "METHOD": 1, "LAMBDAS": "0.5,0.9,0.95"}
REFERENCE_ANSWERS = (-46.590494, 33.204886, 56.084952)
CONNECTED = {
    "Ten front points": {"OPTIMALITY_GAP": 1},
    "Three zones, λ 0.25, 0.5, 0.75": {"OPTIMALITY_GAP": 1, "ZONES": 3, "METHOD": 1},
    "Three zones, λ 0.9, 0.95, 0.99": {
        "OPTIMALITY_GAP": 1,
        "ZONES": 3,
        "METHOD": 1,
        "LAMBDAS": "0.9,0.95,0.99",
    },
}


def paper_map(size: int, seed: int) -> ZoningProblem:
    sea = generate_seascape(SeascapeRecipe(size, size, min_distance=1, seed=seed), Control())
    return ZoningProblem(sea.interest, sea.feasible, connected=False)


def northeast(scratch: Path, times_ten: bool = False) -> dict[str, object]:
    """On a copy, because QGIS writes statistics beside the rasters that it opens."""
    folder = scratch / ("fine" if times_ten else "northeast")
    if not folder.is_dir():
        folder.mkdir()
        size = {"width": 2530, "height": 2846} if times_ten else {}
        for name in ("fishing_effort", *(key.lower() for key in MASKS)):
            method = "bilinear" if times_ten and name == "fishing_effort" else "near"
            files = (str(each / f"{name}.tif") for each in (folder, NORTHEAST))
            gdal.Translate(*files, resampleAlg=method, **size)
    masks = {key: folder / f"{key.lower()}.tif" for key in MASKS}
    return {"INTEREST": folder / "fishing_effort.tif", **masks, **RULES}


def outputs(folder: Path) -> dict[str, Path]:
    names = {"OUTPUT": "zones.gpkg", "PARETO_TABLE": "front.csv", "REPORT": "report.html"}
    names |= {"OUTPUT_RASTER": "zones.tif", "FEASIBLE": "feasible.tif"}
    return {key: folder / name for key, name in names.items()}


def published(solver: Solver, folder: Path) -> None:
    header(
        "Against the published model, λ 0.5",
        *("Map", "Feasible cells", "PuLP and CBC", "Zonewright", "Faster by", "Same optimum"),
        "Target: 1,000 ×",
    )
    for size in (12, 16, 20):
        # The whole square is open, as the paper's program is sized by its feasible cells.
        values = np.random.default_rng(size).integers(1, 7, (size, size)).astype(float)
        problem = ZoningProblem(values, values > 0, connected=False)
        optimum, slow = published_model(problem, 0.5, cap=600)
        (found,), fast = timed(partial(weighted_sums, problem, [0.5], solver, 0, Control()), 21)
        same = optimum is not None and math.isclose(optimum, found.proof.objective, rel_tol=1e-9)
        times = (f"{slow:.1f} s", f"{1000 * fast:.2f} ms", f"{slow / fast:,.0f} ×")
        row([f"{size} × {size}", size**2, *times, same, verdict(same and slow / fast >= 1000)])


def paper(solver: Solver, folder: Path) -> None:
    header(
        "The paper's 55 × 55 maps, ten seeds",
        *("Case", "Baseline, median", "Zonewright, median", "Slowest", "Same answers", "Target"),
    )
    problems = [paper_map(55, seed) for seed in range(10)]

    def report(name: str, trials: list[tuple[float, float, bool]], target: float) -> None:
        slow, fast, same = np.array(trials).T
        times = (f"{each:.3f} s" for each in (np.median(slow), np.median(fast), fast.max()))
        row(
            [
                name,
                *times,
                same.all(),
                f"{target} s: {verdict(same.all() and fast.max() <= target)}",
            ]
        )

    trials = []
    for problem in problems:
        for weight in (0.25, 0.5, 0.75):
            optimum, slow = timed(partial(every_centre, problem, weight))
            (one,), fast = timed(partial(weighted_sums, problem, [weight], solver, 0, Control()), 3)
            trials.append((slow, fast, math.isclose(optimum, one.proof.objective)))
    report("Weighted sum", trials, 0.1)
    trials = []
    for problem in problems:
        expected, slow = timed(partial(front_by_table, problem))
        front, fast = timed(partial(pareto_front, problem, 0, solver, 0, Control()), 3)
        pairs = [(each.plan.interest, each.plan.spread) for each in front]
        trials.append((slow, fast, len(pairs) == len(expected) and np.allclose(pairs, expected)))
    report("Complete front", trials, 2)


def real(solver: Solver, folder: Path) -> None:
    header(
        "us_northeast, whole runs with every output",
        *("Case", "Time", "Of which solving", "Memory", "Status", "Largest gap", "Target"),
    )
    for name, settings in {"Reference cases": REFERENCE, **CONNECTED}.items():
        run = whole_run("zoneactivity", **northeast(folder), **outputs(folder), **settings)
        found = run.results
        if settings is REFERENCE:
            objectives = [float(each["objective"]) for each in run.table]
            right = np.allclose(objectives, REFERENCE_ANSWERS, rtol=0, atol=1e-6)
            target = f"equal, 5 s: {verdict(right and run.seconds <= 5)}"
        else:
            met = found["GAP_PERCENT"] <= 1 and run.seconds <= 30 and run.megabytes < 1000
            target = f"1%, 30 s, 1 GB: {verdict(met)}"
        times = (f"{run.seconds:.1f} s", f"{found['SOLVE_SECONDS']:.1f} s")
        proof = (found["STATUS"], f"{found['GAP_PERCENT']:.2f}%")
        row([name, *times, f"{run.megabytes:.0f} MB", *proof, target])
    interest = gdal.Open(str(NORTHEAST / "fishing_effort.tif")).ReadAsArray().astype(float)
    feasible = gdal.Open(found["FEASIBLE"]).ReadAsArray() == 1
    problem = ZoningProblem(interest, feasible, 1, 50, 100, connected=False)
    optimum, seconds = timed(partial(every_centre, problem, 0.9))
    print(f"\nBaseline, every centre for λ 0.9 alone: {optimum:.6f} in {seconds:.0f} s.")


def scaling(solver: Solver, folder: Path) -> None:
    header(
        "Ten times the cells, without QGIS's start-up",
        *(
            "Case",
            "Time",
            "With 10 × the cells",
            "Ratio",
            "Solving alone",
            "Memory",
            "With 10 ×",
            "Ratio",
        ),
        "Target: 12 ×",
    )
    cases = [
        (f"us_northeast: {name.lower()}", [northeast(folder), northeast(folder, True)], settings)
        for name, settings in {"Reference cases": REFERENCE, **CONNECTED}.items()
    ]
    for name, kind in (("Random", 0), ("Smooth", 7)):
        seas = []
        for size in (200, 633):
            files = {key: folder / f"{name}{size}{key}.tif" for key in ("OUTPUT", *MASKS)}
            whole_run("generateseascape", 1, ROWS=size, COLUMNS=size, KIND=kind, **files)
            seas.append({"INTEREST": files.pop("OUTPUT"), **files})
        cases.append((f"{name} seascape of 200 × 200: default settings", seas, {}))
    for name, inputs, settings in cases:
        runs = [whole_run("zoneactivity", **each, **outputs(folder), **settings) for each in inputs]
        (short, long), (little, much) = zip(*((r.results["SECONDS"], r.megabytes) for r in runs))
        finished = all(run.results["STATUS"] != "time_limit" for run in runs)
        solving = runs[1].results["SOLVE_SECONDS"] / runs[0].results["SOLVE_SECONDS"]
        met = finished and max(long / short, solving, much / little) <= 12
        times = (f"{short:.1f} s", f"{long:.1f} s", f"{long / short:.1f}", f"{solving:.1f}")
        row(
            [
                name,
                *times,
                f"{little:.0f} MB",
                f"{much:.0f} MB",
                f"{much / little:.1f}",
                verdict(met),
            ]
        )


CASES: dict[str, Callable[[Solver, Path], None]] = {
    "published": published,
    "paper": paper,
    "validation": lambda solver, _: validation(solver),
    "real": real,
    "scaling": scaling,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    with Solver() as solver, tempfile.TemporaryDirectory() as folder:
        for name in parser.parse_args().cases or CASES:
            if name not in CASES:
                parser.error(f"no case named {name}")
            if name in ("real", "scaling") and not NORTHEAST.is_dir():
                print(f"\nSkipped {name}: {NORTHEAST} is absent.")
            else:
                CASES[name](solver, Path(folder))


if __name__ == "__main__":
    main()
