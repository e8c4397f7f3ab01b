"""A sheet of an XLSX or ODS file, as its cells are shown.

GDAL gives 0.5 for a cell that shows 50%, with no sign of the format, so the sheet is read here.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree  # nosec B405
from xml.etree.ElementTree import Element  # nosec B405

from .tables import Cell, Row

MOST_BYTES = 50_000_000  # of one part, unpacked
MOST_REPEATS = 1000  # ODS pads a sheet with a million empty rows, given as a count.
PERCENT_FORMATS = ("9", "10")  # those built into XLSX


def sheet_rows(content: bytes, sheet: str | int) -> list[Row] | None:
    """By the sheet's name, or its place from 0. None for a file that cannot be read so."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            read = _ods_rows if "content.xml" in archive.namelist() else _xlsx_rows
            return list(read(archive, sheet))
    except (zipfile.BadZipFile, ElementTree.ParseError, LookupError, ValueError, RuntimeError):
        return None


def _xlsx_rows(archive: zipfile.ZipFile, sheet: str | int) -> Iterator[Row]:
    chosen = _chosen(_all(_part(archive, "xl/workbook.xml"), "sheet"), sheet)
    links = _all(_part(archive, "xl/_rels/workbook.xml.rels"), "Relationship")
    target = {_get(each, "Id"): _get(each, "Target") for each in links}[_get(chosen, "id")]
    texts = [_text(each) for each in _all(_part(archive, "xl/sharedStrings.xml"), "si")]
    percents = _percent_styles(_part(archive, "xl/styles.xml"))
    line = 0
    for row in _all(_part(archive, posixpath.join("/xl", target)[1:]), "row"):
        line, cells = int(_get(row, "r") or line + 1), list[Cell]()
        for cell in _all(row, "c"):
            cells += [""] * (_column(_get(cell, "r")) - len(cells))
            kind, value = _get(cell, "t"), "".join(each.text or "" for each in _all(cell, "v"))
            if kind in ("", "n") and value:
                cells.append(_number(value, int(_get(cell, "s") or 0) in percents))
            else:
                cells.append(texts[int(value)] if kind == "s" else value or _text(cell))
        yield Row(line, cells)


def _percent_styles(styles: Element) -> set[int]:
    own = {_get(each, "numFmtId"): _get(each, "formatCode") for each in _all(styles, "numFmt")}
    # A percent sign in quotes, in brackets or after a backslash is only shown, and scales nothing.
    percents = [
        key for key, code in own.items() if "%" in re.sub(r'"[^"]*"|\[.*?\]|[\\_*].', "", code)
    ]
    formats = [_get(each, "numFmtId") for group in _all(styles, "cellXfs") for each in group]
    return {place for place, each in enumerate(formats) if each in (*PERCENT_FORMATS, *percents)}


def _column(reference: str) -> int:
    """From 0, for one such as AB12."""
    letters = re.sub("[^A-Z]", "", reference)[:3]
    return sum((ord(each) - ord("@")) * 26**place for place, each in enumerate(letters[::-1])) - 1


def _text(element: Element) -> str:
    hints = {each for group in _all(element, "rPh") for each in group}  # on pronunciation
    return "".join(each.text or "" for each in _all(element, "t") if each not in hints)


def _ods_rows(archive: zipfile.ZipFile, sheet: str | int) -> Iterator[Row]:
    line = 1
    for row in _all(_chosen(_all(_part(archive, "content.xml"), "table"), sheet), "table-row"):
        cells: list[Cell] = []
        for cell in row:
            kind, shown = _get(cell, "value-type"), " ".join(map(_paragraph, cell.findall("{*}p")))
            is_number = kind in ("float", "currency", "percentage")
            value = _number(_get(cell, "value"), kind == "percentage") if is_number else shown
            cells += [value] * min(int(_get(cell, "number-columns-repeated") or 1), MOST_REPEATS)
        yield Row(line, cells)
        line += int(_get(row, "number-rows-repeated") or 1)


def _paragraph(element: Element) -> str:
    inner = (" " * (not len(e) and not e.text) + _paragraph(e) + (e.tail or "") for e in element)
    return (element.text or "") + "".join(inner)


def _number(text: str, is_percent: bool) -> Cell:
    """A whole number stays text, since it may be a name."""
    if is_percent:
        return f"{100 * float(text):.12g}%"
    return text if re.fullmatch(r"-?\d+", text) else float(text)


def _chosen(sheets: list[Element], sheet: str | int) -> Element:
    return sheets[sheet] if isinstance(sheet, int) else {_get(e, "name"): e for e in sheets}[sheet]


def _part(archive: zipfile.ZipFile, name: str) -> Element:
    """Empty, for a part that a workbook may do without."""
    if name not in archive.namelist() and name in ("xl/sharedStrings.xml", "xl/styles.xml"):
        return Element("none")
    if archive.getinfo(name).file_size > MOST_BYTES or b"<!ENTITY" in (data := archive.read(name)):
        raise ValueError(name)
    return ElementTree.fromstring(data)  # nosec B314


def _all(element: Element, tag: str) -> list[Element]:
    return element.findall(f".//{{*}}{tag}")


def _get(element: Element, name: str) -> str:
    """An attribute, whatever its namespace."""
    return next((text for key, text in element.items() if key.split("}")[-1] == name), "")
