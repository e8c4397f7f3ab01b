"""A project of generated layers, on which each job can be tried."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)

from .support.profile import own_folder
from .support.text import tr

GRID = {"ROWS": 45, "COLUMNS": 60, "SEED": 3}


def load_sample(project: QgsProject) -> dict[str, Any]:
    """Adds the layers to the project. Gives parameters for `zoneactivity` on them."""
    own_folder().mkdir(parents=True, exist_ok=True)
    # A folder for each time, since an earlier sample may be open or part of a saved project.
    folder = Path(tempfile.mkdtemp(prefix="sample-", dir=own_folder()))
    keys = ("RESTRICTED", "LANES", "PORTS")
    sea = _generated(project, folder, "generateseascape", {"KIND": 7}, ("OUTPUT", *keys), True)
    _generated(
        project, folder, "generatereserveproblem", {}, ("COST", "OUTPUT", "LOCKED_OUT"), False
    )
    project.setCrs(sea["OUTPUT"].crs())
    project.setTitle(tr("Zonewright sample"))
    distances = {"PORTS_MIN_DISTANCE": 3000, "LANES_MIN_DISTANCE": 1000}
    return {"INTEREST": sea["OUTPUT"].id(), **{key: [sea[key].id()] for key in keys}, **distances}


def _generated(
    project: QgsProject,
    folder: Path,
    name: str,
    settings: dict[str, Any],
    keys: tuple[str, ...],
    shown: bool,
) -> dict[str, QgsRasterLayer]:
    """In a group of their own, the first at the bottom."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"zonewright:{name}")
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    files = {
        key: QgsProcessingOutputLayerDefinition(str(folder / f"{name}_{key}.tif".lower()), project)
        for key in keys
    }
    results, succeeded = algorithm.run({**GRID, **settings, **files}, context, feedback)
    if not succeeded:
        raise QgsProcessingException(feedback.textLog())
    group = project.layerTreeRoot().addGroup(
        tr("For zoning") if shown else tr("For reserves and sites")
    )
    group.setItemVisibilityChecked(shown)
    layers = {}
    for key in keys:
        layer = layers[key] = QgsRasterLayer(
            results[key], algorithm.parameterDefinition(key).description()
        )
        context.layerToLoadOnCompletionDetails(results[key]).postProcessor().postProcessLayer(
            layer, context, feedback
        )
        group.insertLayer(0, project.addMapLayer(layer, False)).setExpanded(False)
    return layers
