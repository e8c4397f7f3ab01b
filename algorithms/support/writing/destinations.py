"""Where the outputs are to go, checked before any work is done."""

from __future__ import annotations

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProperty, QgsVectorFileWriter

from ....core.errors import Message, ZonewrightError
from ..run import Run
from .rasters import driver_for

SIDECARS = {".shp": (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj"), ".csv": (".csvt",)}


@dataclass(frozen=True)
class Destination:
    key: str
    label: str
    location: str
    is_file: bool  # and not a layer in memory or in a database

    @property
    def file(self) -> Path:
        return Path(self.location)

    @property
    def is_virtual(self) -> bool:
        return self.location.startswith("/vsimem/")

    def within(self, name: str) -> Destination:
        """A file in this folder."""
        return Destination(f"{self.key}/{name}", self.label, str(self.file / name), True)

    def existing_files(self) -> list[Path]:
        file = self.file
        files = [file, *(file.with_suffix(each) for each in SIDECARS.get(file.suffix.lower(), ()))]
        files += [Path(f"{file}{ending}") for ending in (".aux.xml", ".ovr", "-wal", "-shm")]
        return [each for each in files if each.is_file()]

    def delete(self) -> None:
        for file in self.existing_files():
            file.unlink()

    def failure(self, reason: object) -> ZonewrightError:
        return ZonewrightError(
            '{label}: cannot write "{location}": {reason}',
            label=self.label,
            location=self.location,
            reason=getattr(reason, "strerror", None) or reason,
        )


def destinations_of(run: Run) -> dict[str, Destination]:
    found = {}
    sources = [each for listed in run.sources.values() for each in listed]
    taken = {os.path.realpath(each.location.split("|")[0]): each.name for each in sources}
    for definition in run.algorithm.destinationParameterDefinitions():
        if not run.is_set(definition.name()):
            continue
        is_sink = definition.type() == "sink"
        destination = _sink(run, definition.name()) if is_sink else _file(run, definition)
        if not destination.location:  # as a blank cell of the batch dialog gives it
            continue
        found[destination.key] = destination
        if definition.type() == "folderDestination":
            _check_writable(destination.within("file"))
        elif destination.is_file and not destination.is_virtual:
            path = os.path.realpath(destination.location)
            if path in taken:
                reason = Message('this run also uses that file, for "{name}".', name=taken[path])
                raise destination.failure(reason)
            taken[path] = destination.label
            _check_writable(destination)
    return found


def is_temporary(run: Run, key: str) -> bool:
    value = run.parameters.get(key)
    if value is None or not isinstance(value, QgsProcessingOutputLayerDefinition):
        return False
    return bool(value.sink.staticValue() == "TEMPORARY_OUTPUT")


def _file(run: Run, definition: Any) -> Destination:
    key, algorithm = definition.name(), run.algorithm
    if definition.type() != "rasterDestination":
        path = algorithm.parameterAsFileOutput(run.parameters, key, run.context)
        return Destination(key, run.label(key), path, True)
    path = algorithm.parameterAsOutputLayer(run.parameters, key, run.context)
    destination = Destination(key, run.label(key), path, True)
    if path and driver_for(destination.file) is None:
        raise destination.failure(
            Message("that is no raster format that can be written; use .tif.")
        )
    return destination


def _sink(run: Run, key: str) -> Destination:
    value = location = run.parameters[key]
    appends = False
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        location, appends = value.sink, value.useRemapping()
    if isinstance(location, QgsProperty):
        location = location.valueAsString(run.context.expressionContext())[0]
    location = str(location)
    # QGIS names a temporary layer, or one in a database, as "provider:…"; "C:" is a drive.
    is_layer = location == "TEMPORARY_OUTPUT" or re.match(r"\w{2,}:", location) or "|" in location
    is_file = not (is_layer or appends)
    if location and is_file and not QgsVectorFileWriter.driverForExtension(Path(location).suffix):
        reason = Message("that is no vector format that can be written; use .gpkg or .csv.")
        raise Destination(key, run.label(key), location, is_file).failure(reason)
    return Destination(key, run.label(key), location, is_file)


def _check_writable(destination: Destination) -> None:
    file = destination.file
    if file.exists() and not file.is_file():
        raise destination.failure(Message("it is not a file."))
    if file.exists() and not os.access(file, os.W_OK):
        raise destination.failure(Message("it is read-only."))
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=file.parent).close()
    except OSError as error:
        raise destination.failure(error) from None
