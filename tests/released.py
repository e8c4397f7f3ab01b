"""What a release promises: its interface, the fields that it writes, and files that users keep.

To record a release, run this with that checkout's `scripts/python`, and name its commit.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import gis
import numpy as np
from marxan_files import project
from qgis.core import QgsApplication, QgsProcessingParameterDefinition, QgsVectorLayer

import zonewright

RELEASES = Path(__file__).parent / "releases"
TRAITS = ("options", "allowMultiple", "minimum", "maximum", "dataType", "layerType")
KEPT = {"OUTPUT": "plans.gpkg", "OUTPUT_RASTER": "plans.tif"}


def interface():
    algorithms = QgsApplication.processingRegistry().providerById("zonewright").algorithms()
    return {
        each.name(): {
            "parameters": {it.name(): _parameter(it) for it in each.parameterDefinitions()},
            "outputs": {it.name(): it.type() for it in each.outputDefinitions()},
        }
        for each in algorithms
    }


def _parameter(definition):
    optional = bool(definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional)
    found = {"type": definition.type(), "default": definition.defaultValue(), "optional": optional}
    for trait in (each for each in TRAITS if hasattr(definition, each)):
        value = getattr(definition, trait)()
        found[trait] = value if isinstance(value, (list, bool, float)) else int(value)
    return found


def study(folder):
    """Small inputs, the same each time."""
    rows, columns = np.indices((7, 8))
    waves = [1.5 + np.sin(0.9 * rows + turn) * np.cos(0.7 * columns - turn) for turn in range(3)]
    (folder / "targets.csv").write_text("name;percent;amount\nreef_1;40,5;\nreef_2;;12\n")
    squares = [(f"POLYGON({gis.box(n, 0, n + 1, 1)})", 10 + n, 1 + n % 3) for n in range(6)]
    return {
        "cost": gis.raster(folder / "cost.tif", waves[0]),
        "reef": gis.raster(folder / "reef.tif", waves[1:]),
        "targets": folder / "targets.csv",
        "units": gis.vector("Polygon", *squares, fields="&field=id:integer&field=reef:double"),
        "marxan": project(folder),
    }


def runs(given):
    """By the algorithm's id and a word for the kind of run."""
    exact, cost, reef = {"OPTIMALITY_GAP": 0}, given["cost"], given["reef"]
    several = {**exact, "ALTERNATIVES": 1, "ALTERNATIVE_METHOD": 1}
    cells = {"FEATURES": [reef], "COST": cost, "TARGETS": given["targets"], "BOUNDARY_WEIGHT": 0.1}
    units = {"UNITS": given["units"], "ID_FIELD": "id", "FEATURE_FIELDS": ["reef"]}
    return {
        "zoneactivity front": {"INTEREST": cost, "MAX_CELLS": 5, "FRONT_POINTS": 3, **exact},
        "zoneactivity alternatives": {"INTEREST": cost, "METHOD": 1, "LAMBDAS": "0.9", **several},
        "designreserve alternatives": {**cells, **several},
        "designreserve front": {**cells, **exact, "FRONT_POINTS": 2, "TARGETS": None, "TARGET": 5},
        "designreserveunits alternatives": {**units, **several},
        "solvemarxan best": {"INPUT": given["marxan"], **exact},
        "findsite alternatives": {"MAXIMIZE": [cost], "CELLS": 5, **several},
        "evaluateplan cells": {**cells, "PLAN": cost},
    }


def written(name, parameters, folder):
    """Runs with every table asked for. Gives the objective, and each table's fields and types."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"zonewright:{name}")
    sinks = [e.name() for e in algorithm.destinationParameterDefinitions() if e.type() == "sink"]
    folder.mkdir()
    results = gis.run(name, **{**{key: folder / f"{key}.gpkg" for key in sinks}, **parameters})
    fields = {
        key: {each.name(): each.typeName() for each in QgsVectorLayer(results[key]).fields()}
        for key in sinks
        if results.get(key)
    }
    return {"objective": results.get("OBJECTIVE"), "fields": fields}


def record(commit, scratch):
    (folder := RELEASES / commit).mkdir(parents=True)
    planned = runs(study(scratch))
    found = {
        label: written(label.split()[0], parameters, scratch / label)
        for label, parameters in planned.items()
    }
    for name, content in (("interface", interface()), ("runs", found)):
        (folder / f"{name}.json").write_text(_one_line_each(content) + "\n")
    plans = {key: folder / name for key, name in KEPT.items()}
    gis.run("designreserve", **planned["designreserve alternatives"], **plans)
    marxan = {"OUTPUT": "TEMPORARY_OUTPUT", "MARXAN_FOLDER": folder / "marxan"}
    gis.run("solvemarxan", **planned["solvemarxan best"], **marxan)
    shutil.copytree(Path(zonewright.__file__).parent / "resources/models", folder / "models")


def _one_line_each(content, depth=0):
    """JSON with a line for each parameter or table."""
    if not isinstance(content, dict) or depth == 3:
        return json.dumps(content, ensure_ascii=False)
    lines = [
        f'{" " * depth} "{key}": {_one_line_each(it, depth + 1)}' for key, it in content.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n" + " " * depth + "}"


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    plugin = zonewright.classFactory(None)
    plugin.initProcessing()
    with tempfile.TemporaryDirectory() as scratch:
        record(sys.argv[1], Path(scratch))
