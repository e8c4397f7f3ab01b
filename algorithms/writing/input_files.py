"""The files and database tables behind a run's layers, however their sources are spelt."""

from __future__ import annotations

import html
import os
import re
import sqlite3
import sys
from collections.abc import Hashable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import unquote

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsProviderRegistry

from ..framework.compat import attribute, gdal_opened

# Files that belong to one with another ending.
SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx"),
    ".dbf": (".cpg",),
    ".csv": (".csvt",),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".tif": (".tfw",),
    ".asc": (".prj",),
    ".sdat": (".sgrd", ".prj"),
    **dict.fromkeys((".bil", ".bsq", ".bip", ".flt"), (".hdr", ".prj")),
}
ADDED_ENDINGS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
DATABASES = (".gpkg", ".sqlite", ".db", ".sqlite3", ".spatialite")
SERVERS = ("postgres", "postgis", "mssql", "oracle", "hana", "db2")
VRT_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)([^>]*)>([^<]+)<", re.I)


def with_sidecars(file: Path) -> list[Path]:
    """Whether or not they exist."""
    endings = SIDECARS.get(file.suffix.lower(), ())
    endings += tuple(each.upper() for each in endings if file.suffix.isupper())
    added = [Path(f"{file}{each}") for each in ADDED_ENDINGS]
    return [file, *(file.with_suffix(each) for each in endings), *added]


def identity(file: Path) -> Hashable:
    """The same through any link, and in any case where the system ignores that."""
    with suppress(OSError, ValueError):
        if (status := os.stat(file)).st_ino:
            return status.st_dev, status.st_ino
    path = os.path.normcase(os.path.realpath(file))
    return path.casefold() if sys.platform == "darwin" else path


def server_table(text: str) -> Hashable:
    uri = QgsDataSourceUri(text)
    return uri.service(), uri.host(), uri.database(), uri.schema() or "public", uri.table()


def used_by(location: str, provider: str) -> Iterator[Hashable]:
    """The `identity` of each file, that with a table's name, or a `server_table`."""
    if provider in SERVERS:
        yield server_table(location)
        return
    parts = QgsProviderRegistry.instance().decodeUri(provider, location) if provider else {}
    table = str(attribute(parts.get("layerName")) or "")
    files = _files_named(str(parts.get("path") or ""), table) + _files_named(location, table)
    if provider == "gdal" and (dataset := gdal_opened(location)) is not None:
        files += [each for name in dataset.GetFileList() or () for each in _files_named(name)]
    own = {identity(each) for each in files[:1]}
    for file in _with_vrt_sources(files, location):
        yield from map(identity, with_sidecars(file))
        if file.suffix.lower() in DATABASES:
            is_plain = identity(file) in own and "select" not in str(parts.get("subset")).lower()
            names = (
                [table or _first_layer(file, provider, parts.get("layerId"))] if is_plain else []
            )
            for name in names if any(names) else _tables_in(file):
                yield identity(file), name.casefold()


def _files_named(text: str, layer: str = "") -> list[Path]:
    """Any that a source string holds: plain, quoted, as a URL, or as an archive's member."""
    pieces = [text, *re.findall(r"""["'{]([^"'{}]+)""", text), *re.split(r"[|?&=]", text)]
    pieces += [unquote(each) for piece in pieces for each in re.split(r"(?<!\b[A-Za-z]):", piece)]
    files = []
    for piece in filter(None, dict.fromkeys(pieces)):
        path = Path(re.sub(r"^(/vsi\w+/)+|^//(/(?=[A-Za-z]:))?", "", piece))
        inside = [path, *path.parents] if piece.startswith("/vsi") else [path]
        files += [each for each in inside if os.path.isfile(each)]
    if text and os.path.isdir(text):  # A geodatabase, or a folder of shapefiles.
        whole = not layer or text.lower().rstrip("/\\").endswith(".gdb")
        with suppress(OSError):
            files += [each for each in Path(text).iterdir() if whole or each.stem == layer]
    return files


def _with_vrt_sources(files: list[Path], location: str) -> list[Path]:
    found = dict.fromkeys(files + _sources_in(location, Path()))
    waiting = list(found)
    while waiting:
        if (file := waiting.pop()).suffix.lower() == ".vrt":
            with suppress(OSError):
                sources = _sources_in(file.read_text("utf-8", errors="replace"), file.parent)
                waiting += [each for each in sources if each not in found]
                found.update(dict.fromkeys(sources))
    return list(found)


def _sources_in(vrt: str, folder: Path) -> list[Path]:
    files = []
    for attributes, text in VRT_SOURCE.findall(vrt):
        text = html.unescape(text).strip()
        if re.search(r"""relativeToVRT=["'](1|true|yes)""", attributes, re.I):
            names = [text, *re.findall(r'"([^"]+)"', text), *text.split(":")]
            files += [folder / each for each in names if os.path.isfile(folder / each)]
        else:
            files += _files_named(text)
    return [Path(os.path.realpath(each)) for each in files]


def _first_layer(file: Path, provider: str, place: object) -> str:
    store = gdal_opened(str(file), gdal.OF_VECTOR) if provider == "ogr" else None
    layer = None if store is None else store.GetLayer(int(attribute(place) or 0))
    return "" if layer is None else str(layer.GetName())


def _tables_in(file: Path) -> list[str]:
    """For where it is not known which of them is read."""
    try:
        with closing(sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True)) as database:
            return [name for (name,) in database.execute("SELECT name FROM sqlite_master")]
    except sqlite3.Error:
        return []
