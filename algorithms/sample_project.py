"""A project of generated layers, on which each job can be tried."""

from __future__ import annotations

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

from ..core.folders import new_folder
from .framework.profile import own_folder
from .framework.translation import tr

GRID = {"ROWS": 45, "COLUMNS": 60, "SEED": 3}


def load_sample(project: QgsProject) -> dict[str, Any]:
    """Adds the layers to the project. Gives parameters for `zoneactivity` on them."""
    own_folder().mkdir(parents=True, exist_ok=True)
    # A folder for each time, since an earlier sample may be open or part of a saved project.
    folder = new_folder(own_folder(), "sample-")
    land, keys = ("COST", "OUTPUT", "LOCKED_OUT"), ("RESTRICTED", "LANES", "PORTS")
    _generated(project, folder, "generatereserveproblem", {}, land, shown=False)
    sea = _generated(project, folder, "generateseascape", {"KIND": 7}, ("OUTPUT", *keys), True)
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
    """The first lies at the bottom. They form no group, which QGIS would load results into."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"zonewright:{name}")
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    files = {
        key: QgsProcessingOutputLayerDefinition(str(folder / f"{name}_{key}.tif".lower()), project)
        for key in keys
    }
    results, succeeded = algorithm.run({**GRID, **settings, **files}, context, feedback)
    if not succeeded:
        raise QgsProcessingException(feedback.textLog())
    layers = {}
    for key in keys:
        name = algorithm.parameterDefinition(key).description()
        layer = layers[key] = QgsRasterLayer(results[key], name)
        styler = context.layerToLoadOnCompletionDetails(results[key]).postProcessor()
        styler.postProcessLayer(layer, context, feedback)
        node = project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))
        node.setExpanded(False)
        node.setItemVisibilityChecked(shown)
    return layers
