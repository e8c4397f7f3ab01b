"""The reference reserve problems."""

from __future__ import annotations

import shutil
from pathlib import Path

import numpy as np
from measure import DATA
from osgeo import gdal
from scipy import sparse

from zonewright.core.reserve.problem import ReserveProblem, Rules
from zonewright.core.space.units import UnitGraph

FILES = {"FEATURES": "features.tif", "COST": "cost.tif", "LOCKED_OUT": "locked_out.tif"}
OTHER_FILES = {"salt_spring": {"FEATURES": "salt_features.tif", "COST": "salt_pu.tif"}}


def copied(folder: str, scratch: Path) -> dict[str, object]:
    """As parameters. QGIS writes statistics beside the rasters that it opens."""
    (scratch / folder).mkdir(parents=True, exist_ok=True)
    return {
        key: shutil.copyfile(DATA / folder / name, scratch / folder / name)
        for key, name in OTHER_FILES.get(folder, FILES).items()
    }


def problem_of(folder: str, target: float, weight: float, rules: Rules) -> ReserveProblem:
    """One of the papers' problems, whose layers fill one grid. The targets are as they set them."""
    amounts, cost, locked = (
        gdal.Open(str(DATA / folder / n)).ReadAsArray() for n in FILES.values()
    )
    graph = UnitGraph.of_cells(np.ones(cost.shape, bool))
    amounts = sparse.csr_matrix(
        np.pad(amounts.reshape(-1, cost.size), ((0, 0), (0, 1))), dtype=float
    )
    locked = np.append(locked != 0, True)
    targets = amounts @ ~locked * target / 100
    cost = np.append(cost.astype(float), 0)
    return ReserveProblem(graph, cost, amounts, targets, locked & False, locked, weight, rules)
