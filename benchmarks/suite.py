"""The benchmark problems by family, as parameters of the algorithms."""

from __future__ import annotations

import csv
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import DATA
from reserve_data import copied
from runner import Runner
from zoning import CONNECTED, MASKS, REFERENCE, northeast

SEEDS_AND_WEIGHTS = ((0, 2.5), (1, 1), (2, 5), (3, 0.5))
SHAPED = {"CONNECTED": True, "NO_HOLES": True}


@dataclass(frozen=True)
class Case:
    name: str
    algorithm: str
    parameters: dict[str, Any]


class Suite:
    """Its files are copied or generated into `scratch` as a family is asked for."""

    def __init__(self, scratch: Path, runner: Runner) -> None:
        self._scratch, self._runner = scratch, runner
        self.families: dict[str, Callable[[], Iterator[Case]]] = {
            "plain": lambda: self._published("plain"),
            "connected": lambda: self._published("connected"),
            "limits": lambda: self._published("limits"),
            "large": self._large,
            "real": self._real,
            "portfolios": self._portfolios,
            "zoning": self._zoning,
            "sites": self._sites,
        }

    def _instance(self, folder: str, target: float, weight: float) -> dict[str, Any]:
        settings = {"TARGET": target, "TARGET_BASIS": 1, "BOUNDARY_WEIGHT": weight}
        return {**copied(folder, self._scratch), **settings, "OPTIMALITY_GAP": 0}

    def _published(self, kind: str) -> Iterator[Case]:
        with (DATA / "published_reserves.csv").open() as file:
            lines = list(csv.DictReader(file))
        for line in lines:
            flags = {key.upper(): True for key in ("connected", "no_holes") if line[key] == "1"}
            limits = {
                key.upper(): int(line[key]) for key in ("max_radius", "max_perimeter") if line[key]
            }
            if kind == ("limits" if limits else "connected" if "NO_HOLES" in flags else "plain"):
                words = [Path(line["folder"]).name, f"{line['target']}%", f"β {line['beta']}"]
                words += [key.lower() for key in flags]
                words += [f"{key[4]} {limit}" for key, limit in limits.items()]
                given = self._instance(line["folder"], float(line["target"]), float(line["beta"]))
                given |= {**flags, **limits, "TIME_LIMIT": 120}
                yield Case(", ".join(words), "designreserve", given)

    def _generated(self, side: int, seed: int, features: int = 8) -> dict[str, Any]:
        keys = ("OUTPUT", "COST", "LOCKED_OUT")
        files = {key: self._scratch / f"{side}-{seed}-{key}.tif" for key in keys}
        if not files["OUTPUT"].exists():
            recipe = {"ROWS": side, "COLUMNS": side, "FEATURE_COUNT": features, "SEED": seed}
            self._runner.run("generatereserveproblem", {**recipe, **files})
        return {"FEATURES": files.pop("OUTPUT"), **files}

    def _large(self) -> Iterator[Case]:
        for name, side, gap, rules in (
            ("100k", 317, 0.5, {}),
            ("1m", 1000, 0.5, {}),
            ("shaped", 317, 5, SHAPED),
        ):
            for seed, weight in SEEDS_AND_WEIGHTS:
                settings = {"BOUNDARY_WEIGHT": weight, "OPTIMALITY_GAP": gap, "TIME_LIMIT": 60}
                given = {**self._generated(side, seed), **settings, **rules}
                yield Case(f"{name}, β {weight}", "designreserve", given)
        given = {**self._generated(250, 0, features=40), "BOUNDARY_WEIGHT": 8, "TIME_LIMIT": 15}
        yield Case("40 features, β 8", "designreserve", given)
        given = {**self._instance("reserve_instances/50x30", 50, 1), **SHAPED, "OPTIMALITY_GAP": 1}
        yield Case("50x30", "designreserve", given)

    def _real(self) -> Iterator[Case]:
        """Most of these run to their limit, so it is their gap that tells."""
        limit = {"TIME_LIMIT": 15}
        for folder, file, settings in (
            ("tasmania", "input.dat", {}),
            ("tasmania", "input.dat", {"CONNECTED": True}),
            ("great_barrier_reef", "input_no_connect.dat", {}),
            ("us_counties", "input.dat", {}),
            ("coral_triangle", "input.dat", {"BOUNDARY_WEIGHT": 0.2}),
            ("bc_marine", "input.dat", {}),
            ("bc_marine", "input.dat", {"BOUNDARY_WEIGHT": 1e6, "CONNECTED": True}),
        ):
            if not (self._scratch / folder).exists():
                shutil.copytree(
                    DATA / folder, self._scratch / folder, copy_function=shutil.copyfile
                )
            given = {"INPUT": self._scratch / folder / file, **settings, **limit}
            yield Case(folder + ", connected" * ("CONNECTED" in settings), "solvemarxan", given)
        salt = {**copied("salt_spring", self._scratch), "TARGET": 17, "BOUNDARY_WEIGHT": 0.05}
        yield Case("salt_spring", "designreserve", {**salt, **limit})
        yield Case("salt_spring, connected", "designreserve", {**salt, "CONNECTED": True, **limit})
        given = {**self._instance("washington", 20, 1), "OPTIMALITY_GAP": 3, "TIME_LIMIT": 120}
        yield Case("washington", "designreserve", given)
        given = {**given, "OPTIMALITY_GAP": 0.1, "TIME_LIMIT": 50}
        yield Case("washington, to 0.1%", "designreserve", given)

    def _portfolios(self) -> Iterator[Case]:
        noronha = self._instance("noronha", 50, 1)
        small = self._instance("reserve_instances/25x20", 25, 2)
        differing = {"ALTERNATIVES": 4, "ALTERNATIVE_METHOD": 1, "MIN_DIFFERENCE": 20}
        for name, given in {
            "noronha, every optimum": {
                **noronha,
                "ALTERNATIVES": 20,
                "ALTERNATIVE_METHOD": 2,
                "MAX_LOSS": 0,
            },
            "noronha, 500 more": {**noronha, "ALTERNATIVES": 515, "ALTERNATIVE_METHOD": 2},
            "noronha, δ 20": {**noronha, **differing},
            "noronha, γ 10%": {**noronha, "ALTERNATIVES": 4},
            "noronha, front": {**noronha, "FRONT_POINTS": 4},
            "25x20, δ 20": {**small, **differing},
            "25x20, γ 10%": {**small, "ALTERNATIVES": 2, "TIME_LIMIT": 20},
            "100k, δ a fifth": {
                **self._generated(317, 0),
                **{"BOUNDARY_WEIGHT": 2.5, "OPTIMALITY_GAP": 1, "TIME_LIMIT": 30},
                **{"ALTERNATIVES": 2, "ALTERNATIVE_METHOD": 1},
            },
        }.items():
            yield Case(name, "designreserve", {"TIME_LIMIT": 120, **given})

    def _zoning(self) -> Iterator[Case]:
        sea = northeast(self._scratch)
        for name, settings in {"Reference cases": REFERENCE, **CONNECTED}.items():
            yield Case(name, "zoneactivity", {**sea, **settings})
        for method in range(3):
            settings = {
                "METHOD": 1,
                "LAMBDAS": "0.9",
                "ALTERNATIVES": 4,
                "ALTERNATIVE_METHOD": method,
            }
            yield Case(f"Alternatives of kind {method}", "zoneactivity", {**sea, **settings})
        complete = {"CONNECTED": False, "FRONT_POINTS": 0}
        for side, kind, seed, settings in (
            *((55, 0, seed, complete) for seed in range(3)),
            (200, 0, 0, {}),
            (200, 7, 0, {}),
        ):
            files = {
                key: self._scratch / f"sea{side}{kind}{seed}{key}.tif" for key in ("OUTPUT", *MASKS)
            }
            recipe = {"ROWS": side, "COLUMNS": side, "KIND": kind, "SEED": seed}
            self._runner.run("generateseascape", {**recipe, **files})
            given = {"INTEREST": files.pop("OUTPUT"), **files, **settings}
            yield Case(f"Sea of {side}, kind {kind}, seed {seed}", "zoneactivity", given)

    def _sites(self) -> Iterator[Case]:
        files = {"MAXIMIZE": "fishing_effort.tif", "MINIMIZE": "species_risk.tif"}
        given: dict[str, Any] = {"WEIGHTS": "0.33,0.33", "COMPACTNESS": 0.33, "TIME_LIMIT": 60}
        for key, name in files.items():
            given[key] = shutil.copyfile(DATA / "us_northeast" / name, self._scratch / name)
        for name, settings in {
            "30 cells": {"OPTIMALITY_GAP": 0},
            "60 cells": {"CELLS": 60},
            "300 cells": {"CELLS": 300, "OPTIMALITY_GAP": 1},
            "30 cells, exact, in pieces": {"METHOD": 2, "CONNECTED": False},
            "30 cells, little compactness": {"COMPACTNESS": 0.05},
            "Three alternatives": {"ALTERNATIVES": 3, "ALTERNATIVE_METHOD": 1},
        }.items():
            yield Case(name, "findsite", {**given, **settings})
