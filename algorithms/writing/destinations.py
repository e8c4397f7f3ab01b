"""Where an output is to go."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
)

from ...core.errors import Message, ZonewrightError
from ..framework.run import Run
from .input_files import DATABASES, SERVERS, identity, server_table, with_sidecars
from .rasters import driver_for


@dataclass(frozen=True)
class Destination:
    key: str
    label: str
    location: str
    is_file: bool = True  # and not a layer in memory or in a database
    database: Path | None = None  # the file that QGIS itself writes such a layer into
    table: Hashable = None  # what identifies it, if it leaves the rest of its database alone
    table_name: str = ""  # within `database`
    companions: tuple[str, ...] = ()  # the names of other files that its format writes

    @property
    def file(self) -> Path:
        return Path(self.location)

    @property
    def is_virtual(self) -> bool:
        return self.location.startswith("/vsimem/")

    @property
    def is_on_disk(self) -> bool:
        return self.is_file and not self.is_virtual

    def within(self, name: str) -> Destination:
        """A file in this folder."""
        return Destination(f"{self.key}/{name}", self.label, str(self.file / name))

    def files(self) -> list[Path]:
        """All that writing it would replace or remove; the main one first."""
        if self.database is not None and self.table is None:
            return with_sidecars(self.database)
        if not self.is_on_disk:
            return []
        others = map(self.file.with_name, self.companions)
        return list(dict.fromkeys([*with_sidecars(self.file), *others]))

    def existing_files(self) -> list[Path]:
        return list(filter(os.path.isfile, self.files()))

    def delete(self) -> None:
        for file in self.existing_files():
            file.unlink()

    def under_a_free_name(self, file: Path) -> Destination:
        """Beside that file: "plan (2).gpkg", or the like."""
        for number in itertools.count(2):
            other = file.with_name(f"{file.stem} ({number}){file.suffix}")
            names = (each.replace(file.stem, other.stem, 1) for each in self.companions)
            found = Destination(self.key, self.label, str(other), companions=tuple(names))
            if not any(map(os.path.lexists, found.files())):
                break
        return found

    def failure(self, reason: object) -> ZonewrightError:
        return ZonewrightError(
            '{label}: cannot write "{location}": {reason}',
            label=self.label,
            location=self.location,
            reason=getattr(reason, "strerror", None) or reason,
        )


def destination_of(run: Run, definition: Any) -> Destination:
    """Its location is empty for a blank cell of the batch dialog."""
    key, kind, given = (
        definition.name(),
        definition.type(),
        (run.parameters, definition.name(), run.context),
    )
    if kind == "sink":
        return _sink(run, definition)
    if kind != "rasterDestination":
        destination = Destination(key, run.label(key), run.algorithm.parameterAsFileOutput(*given))
        return _with_ending(destination, definition) if key == "MODEL" else destination
    path = run.algorithm.parameterAsOutputLayer(*given)
    destination = _with_ending(Destination(key, run.label(key), path), definition)
    load_instead(run.context, path, destination.location)
    if path and driver_for(destination.file) is None:
        raise destination.failure(
            Message("that is no raster format that can be written; use .tif.")
        )
    return destination


def is_temporary(run: Run, key: str) -> bool:
    value = run.parameters.get(key)
    if value is None or not isinstance(value, QgsProcessingOutputLayerDefinition):
        return False
    return bool(value.sink.staticValue() == "TEMPORARY_OUTPUT")


def load_instead(context: QgsProcessingContext, old: str, new: str) -> None:
    """If QGIS was to load the one as the run ends, it loads the other."""
    if old != new and context.willLoadLayerOnCompletion(old):
        loaded = context.layersToLoadOnCompletion()
        context.setLayersToLoadOnCompletion({new if at == old else at: loaded[at] for at in loaded})


def _with_ending(destination: Destination, definition: Any) -> Destination:
    if not destination.location or destination.file.suffix or os.path.isdir(destination.location):
        return destination
    location = f"{destination.location.rstrip('.')}.{definition.defaultFileExtension()}"
    return replace(destination, location=location)


def _sink(run: Run, definition: Any) -> Destination:
    key = definition.name()
    value = location = run.parameters[key]
    appends = False
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        location, appends = value.sink, value.useRemapping()
    if isinstance(location, QgsProperty):
        location = location.valueAsString(run.context.expressionContext())[0]
    layer = Destination(key, run.label(key), str(location), is_file=False)
    # QGIS names a temporary layer, or one in a database, as "provider:…"; "C:" is a drive.
    provider, rest = (re.findall(r"(?s)^(\w{2,}):(.*)", layer.location) or [("", "")])[0]
    if appends or provider == "memory" or layer.location in ("", "TEMPORARY_OUTPUT"):
        return layer
    if provider in SERVERS:
        return replace(layer, table=server_table(rest))
    if provider:
        uri = QgsDataSourceUri(rest)
        return _in_database(layer, uri.database() or rest, uri.table())
    if "|" in layer.location:
        table = re.findall(r"\|layername=([^|]*)", layer.location)
        return _in_database(layer, layer.location.split("|")[0], "".join(table))
    destination = _with_ending(replace(layer, is_file=True), definition)
    if not QgsVectorFileWriter.driverForExtension(destination.file.suffix):
        reason = Message("that is no vector format that can be written; use .gpkg or .csv.")
        raise destination.failure(reason)
    return destination


def _in_database(layer: Destination, path: str, table: str) -> Destination:
    file = Path(path)
    if not table or file.suffix.lower() not in DATABASES:
        return replace(layer, database=file)
    return replace(layer, database=file, table=(identity(file), table.casefold()), table_name=table)
