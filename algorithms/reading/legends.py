"""The names of a raster's classes, by their values."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any

from osgeo import gdal
from qgis.PyQt.QtXml import QDomDocument

from ...core.typed import parse_number


def on_the_map(renderer: Any) -> dict[float, str]:
    return _named((each.value, each.label) for each in renderer.classes())


def in_the_style(location: str, band: int) -> dict[float, str]:
    """QGIS applies the style beside a file on the map, but not when it loads one for a run."""
    document = QDomDocument()
    try:
        with open(os.path.splitext(location)[0] + ".qml", "rb") as file:
            document.setContent(file.read())
    except (OSError, ValueError):
        return {}
    renderer = document.elementsByTagName("rasterrenderer").at(0).toElement()
    if (renderer.attribute("type"), renderer.attribute("band")) != ("paletted", str(band)):
        return {}
    found = renderer.elementsByTagName("paletteEntry")
    entries = [found.at(each).toElement() for each in range(found.count())]
    return _named((parse_number(e.attribute("value"), "."), e.attribute("label")) for e in entries)


def in_the_file(band: Any) -> dict[float, str]:
    """From category names, NetCDF's flags, or an attribute table."""
    pairs: list[tuple[float | None, str]] = list(enumerate(band.GetCategoryNames() or []))
    flags = re.findall(r"[^{},\s]+", band.GetMetadataItem("flag_values") or "")
    meanings = (band.GetMetadataItem("flag_meanings") or "").split()
    pairs += [(parse_number(flag, "."), name) for flag, name in zip(flags, meanings)]
    table = band.GetDefaultRAT()
    if table is not None:
        columns = range(table.GetColumnCount())
        texts = (each for each in columns if table.GetTypeOfCol(each) == gdal.GFT_String)
        names, values = map(table.GetColOfUsage, (gdal.GFU_Name, gdal.GFU_MinMax))
        names = names if names >= 0 else next(texts, -1)
        for row in range(table.GetRowCount()) if names >= 0 else ():
            value = row if values < 0 else table.GetValueAsDouble(row, values)
            pairs.append((value, table.GetValueAsString(row, names)))
    return _named(pairs)


def _named(pairs: Iterable[tuple[float | None, str]]) -> dict[float, str]:
    """QGIS labels a class by its value, unless it is given a name."""
    return {
        float(value): label.encode(errors="replace").decode().strip()
        for value, label in pairs
        if value is not None and label.strip() and parse_number(label, ".,") != value
    }
