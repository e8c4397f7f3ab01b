"""A reserve problem as a Marxan project, with a layer of its units."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import QgsProcessingParameterFolderDestination

from ...core.arrays import Ints
from ...core.control import Control
from ...core.marxan.export import FILES, RESULTS_FOLDER, marxan_ids, project_files
from ...core.reserve.problem import ReserveProblem
from ..framework import parameters
from ..framework.translation import tr
from ..reading.projection import reference_of, wkt_of
from ..writing.outputs import Outputs
from .units.base import PlanningUnits

KEY, UNIT_LAYER = "MARXAN_PROJECT", "pulayer.gpkg"


def definition() -> Any:
    folder = QgsProcessingParameterFolderDestination(
        KEY, tr("Marxan project"), optional=True, createByDefault=False
    )
    help = tr("A folder with the problem in Marxan's files, and a layer of its units.")
    return parameters.described(folder, help)


def expect(outputs: Outputs) -> None:
    outputs.expect_named_files(KEY, [*FILES, UNIT_LAYER])


def write(
    outputs: Outputs, units: PlanningUnits, problem: ReserveProblem, control: Control
) -> None:
    if not outputs.wants(KEY):
        return
    ids = marxan_ids(units.given_ids(), problem.graph.units)
    texts = project_files(problem, units.targets.names, ids, control)
    writers = {name: partial(_write_text, each) for name, each in texts.items()}
    writers[UNIT_LAYER] = partial(_write_units, units, ids, control)
    outputs.files_in(KEY, writers, empty_folders=[RESULTS_FOLDER])


def _write_text(pieces: Iterable[str], path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(pieces)


def _write_units(units: PlanningUnits, ids: Ints, control: Control, path: Path) -> None:
    grid, given = units.map_grid, units.given_ids()
    has_crs = grid is not None and grid.crs.isValid()
    reference = reference_of(wkt_of(grid.crs)) if grid is not None and has_crs else None
    if (file := ogr.GetDriverByName("GPKG").CreateDataSource(str(path))) is None:
        raise RuntimeError(path.name)
    try:
        layer = file.CreateLayer(path.stem, reference, ogr.wkbMultiPolygon)
        layer.CreateField(ogr.FieldDefn("PU_ID", ogr.OFTInteger))
        if given is not None:
            layer.CreateField(ogr.FieldDefn("given_id", ogr.OFTString))
        failed = file.StartTransaction()
        for place, (number, outline) in enumerate(zip(ids.tolist(), units.outlines())):
            control.check()
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetFieldInteger64(0, number)
            if given is not None:
                feature.SetFieldString(1, str(given[place]))
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(outline))
            failed = failed or layer.CreateFeature(feature)
        if failed or file.CommitTransaction():
            raise RuntimeError(path.name)
    finally:
        layer = file = None  # This closes it.
