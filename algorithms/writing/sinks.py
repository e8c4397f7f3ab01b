"""Opens a vector output for its features."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
)

from ..framework.run import Run
from .destinations import Destination


def open_sink(
    run: Run,
    destination: Destination,
    fields: QgsFields,
    geometry: Any,
    crs: QgsCoordinateReferenceSystem,
) -> tuple[Any, str]:
    """And the name by which QGIS finds the layer. It is complete once the sink is deleted."""
    layout = (fields, geometry, crs)
    try:
        sink, location = run.algorithm.parameterAsSink(
            _aimed_at(run, destination), destination.key, run.context, *layout
        )
    except QgsProcessingException as error:
        # QGIS 3.22 cannot reopen a new table in a GeoPackage from which the run has read.
        if not destination.table_name or (found := _in_database(run, destination, layout)) is None:
            raise destination.failure(error) from None
        return found
    return sink, str(location)


def _aimed_at(run: Run, destination: Destination) -> dict[str, Any]:
    """The parameters, with a file under the name that it finally has."""
    value = run.parameters[destination.key]
    if destination.is_file and isinstance(value, QgsProcessingOutputLayerDefinition):
        value = QgsProcessingOutputLayerDefinition(value)
        value.sink = QgsProperty.fromValue(destination.location)
    elif destination.is_file:
        value = destination.location
    return {**run.parameters, destination.key: value}


def _in_database(
    run: Run, destination: Destination, layout: tuple[Any, ...]
) -> tuple[Any, str] | None:
    options, file = QgsVectorFileWriter.SaveVectorOptions(), str(destination.database)
    options.driverName = "GPKG" if file.lower().endswith(".gpkg") else "SQLite"
    options.layerName = destination.table_name
    options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(file, *layout, run.context.transformContext(), options)
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        return None
    location, value = f"{file}|layername={destination.table_name}", run.parameters[destination.key]
    if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
        name = value.destinationName or destination.label
        details = QgsProcessingContext.LayerDetails(name, value.destinationProject, destination.key)
        run.context.addLayerToLoadOnCompletion(location, details)
    return writer, location
