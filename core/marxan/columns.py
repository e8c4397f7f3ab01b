"""A data file as columns of numbers. Tidy stretches go through NumPy, and the rest row by row."""

from __future__ import annotations

import csv
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..control import Control
from ..errors import Message, ZonewrightError
from ..tables import SEPARATORS, Cell, Row, Table, decimal_mark, folded, read_file, texts
from ..typed import parse_number

CHUNK = 2_000_000  # characters
HEAD_LINES = 300
BLANKS = ("", "na", "null")


@dataclass(frozen=True)
class Layout:
    required: Sequence[str]
    optional: Sequence[str] = ()
    by_place: bool = False  # Without the usual header, the required columns come in their order.


@dataclass(frozen=True)
class Columns:
    source: str
    lines: Ints
    values: dict[str, Floats]  # NaN for a blank in an optional column
    names: list[str]  # from a column `name`

    def get(self, column: str, usual: float) -> Floats:
        values = self.values.get(column, np.full(len(self.lines), math.nan))
        return np.where(np.isnan(values), usual, values)

    def refuse(self, wrong: Mask, column: str, cause: str, **more: object) -> None:
        """The cause may speak of the first wrong row's {value}."""
        if wrong.any():
            row = int(wrong.argmax())
            message = Message(
                cause, value=f"{self.values[column][row]:.15g}", column=column, **more
            )
            raise Table(self.source, []).fault(Row(int(self.lines[row]), []), message)


def read_columns(path: Path, layout: Layout, control: Control) -> Columns:
    text = next(texts(read_file(path)), "")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    head = text[:CHUNK].split("\n")[:HEAD_LINES]
    separator, header, skipped = _header(path.name, head, layout)
    sample = [Row(0, _split(line, separator)) for line in head[skipped:]]
    reader = _Reader(
        Table(path.name, [], decimal_mark(sample, separator)), separator, header, layout
    )
    lines, blocks = [np.zeros(0, np.int32)], [np.zeros((0, len(reader.wanted)))]
    for first, chunk in _chunks(text, sum(len(line) + 1 for line in head[:skipped]), skipped + 1):
        control.check()
        numbers, block = reader.read(first, chunk)
        lines.append(numbers.astype(np.int32))
        blocks.append(block)
    del text
    values = dict(zip(reader.wanted, np.concatenate(blocks).T))
    return Columns(path.name, np.concatenate(lines), values, reader.names)


def _chunks(text: str, start: int, line: int) -> Iterator[tuple[int, str]]:
    while start < len(text):
        end = text.find("\n", start + CHUNK) + 1 or len(text)
        yield line, text[start:end]
        line, start = line + text.count("\n", start, end), end


def _split(line: str, separator: str) -> list[Cell]:
    line = line.replace("\0", "").replace("\x1a", "")[:100_000]
    if separator == " ":
        line = re.sub(r"\s+", " ", line.strip())
    return list(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))


def _header(source: str, head: list[str], layout: Layout) -> tuple[str, list[str], int]:
    """The separator, the columns' names, and the number of lines before the first row."""
    for number, line in enumerate(head):
        splits = {each: [folded(str(cell)) for cell in _split(line, each)] for each in SEPARATORS}
        for separator, cells in splits.items():
            known = sum(each in (*layout.required, *layout.optional) for each in cells)
            # Split at spaces, a title could pass for a header.
            if set(layout.required) <= set(cells) and (separator != " " or 2 * known >= len(cells)):
                if len(named := [each for each in cells if each]) > len(set(named)):
                    raise Table(source, []).fault(
                        Row(number + 1, []), Message("a column is repeated")
                    )
                return separator, cells, number + 1
        for separator in (";", "\t", "|", " ", ",") if layout.by_place else ():
            cells = [each for each in splits[separator] if each]
            ids = all(re.fullmatch(r"[+-]?\d[\d.,e+]*", each) for each in cells[:2])
            if ids and len(cells) >= 2:
                return separator, list(layout.required), number
    if layout.by_place and sum(bool(line.strip()) for line in head) <= 1:
        return ",", list(layout.required), len(head)
    text = 'The file "{name}" needs a header with the column(s): {columns}.'
    raise ZonewrightError(text, name=source, columns=list(layout.required))


class _Reader:
    def __init__(self, table: Table, separator: str, header: list[str], layout: Layout) -> None:
        self._table, self._separator, self._header, self._layout = table, separator, header, layout
        known = (*layout.required, *layout.optional)
        self.wanted = [each for each in header if each in known and each != "name"]
        self.names: list[str] = []

    def read(self, first: int, chunk: str) -> tuple[Ints, Floats]:
        if "name" not in self._header and (quick := self._tidy(first, chunk)) is not None:
            return quick
        numbers, rows = [], []
        for number, line in enumerate(chunk.split("\n"), first):
            row = Row(number, _split(line, self._separator))
            words = [folded(str(cell)) for cell in row.cells]
            if any(words) and words != self._header:
                numbers.append(number)
                rows.append(self._values(row))
        return np.array(numbers, int), np.array(rows, float).reshape(-1, len(self.wanted))

    def _tidy(self, first: int, chunk: str) -> tuple[Ints, Floats] | None:
        if self._table.decimal_mark == "," and self._separator != ",":
            if "." in chunk:
                return None
            chunk = chunk.replace(",", ".")
        lines = chunk.replace('"', "").split("\n")
        filled = [place for place, line in enumerate(lines) if line.strip(self._separator + " \t")]
        delimiter = None if self._separator == " " else self._separator
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                block = np.loadtxt(
                    [lines[at] for at in filled], delimiter=delimiter, comments=None, ndmin=2
                )
        except ValueError:
            return None
        if block.shape != (len(filled), len(self._header)) or not np.isfinite(block).all():
            return None
        return first + np.array(filled), block[:, [self._header.index(e) for e in self.wanted]]

    def _values(self, row: Row) -> list[float]:
        header, last = self._header, len(self._header) - 1
        if header[last] == "name" and self._separator == " ":  # Its name may hold spaces.
            row = Row(row.line, [*row.cells[:last], " ".join(map(str, row.cells[last:]))])
        cells = self._table.cells(row, header)
        if "name" in header:
            self.names.append(str(cells["name"]))
        values = []
        for column in self.wanted:
            blank = folded(str(cells[column])) in BLANKS
            if blank and column in self._layout.required:
                raise self._table.fault(row, Message('"{column}" is missing', column=column))
            quick = None if blank else parse_number(str(cells[column]))
            values.append(math.nan if blank else quick or self._table.number(row, cells[column]))
        return values
