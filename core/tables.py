"""Tables as people, Windows and spreadsheets save them."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Union

from .errors import Message, ZonewrightError
from .typed import parse_number

Cell = Union[str, float]

SEPARATORS = ",;\t| "
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1259))]
CODE_PAGES += ["cp850", "mac_roman", "cp874", "cp932", "cp936", "cp949", "cp950"]


class Row(NamedTuple):
    line: int
    cells: list[Cell]


@dataclass(frozen=True)
class Table:
    source: str
    rows: Sequence[Row]  # any title and the header included
    decimal_mark: str = "."  # settles what "1,500" or "1.500" means; the other stays ambiguous

    def below_header(
        self, is_header: Callable[[list[str]], bool]
    ) -> tuple[list[str], list[Row]] | None:
        """The folded header, and the rows after it that are not empty and do not repeat it."""
        rows = [(row, [folded(str(cell)) for cell in row.cells]) for row in self.rows]
        for place, (_, header) in enumerate(rows):
            if is_header(header):
                below = rows[place + 1 :]
                return header, [row for row, words in below if any(words) and words != header]
        return None

    def cells(self, row: Row, header: list[str]) -> dict[str, Cell]:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row.cells]
        named = max(place for place, name in enumerate(header) if name) + 1
        if any(cell != "" for cell in cells[named:]):
            text = "it has more values than the header. Put quotes round any that holds a separator"
            raise self.fault(row, Message(text))
        return dict(zip(header, cells + [""] * len(header)))

    def number(self, row: Row, cell: Cell, is_percent: bool = False) -> float:
        if not isinstance(cell, str):
            number: float | None = cell
        elif is_percent:  # It is too small to have a mark for thousands.
            number = parse_number(cell.removesuffix("%"), ".,")
        else:
            number = parse_number(cell, self.decimal_mark)
        if number is None or not math.isfinite(number):
            text = '"{text}" is not clearly a number. Write it like 1500 or 1.5'
            raise self.fault(row, Message(text, text=cell))
        return number

    def fault(self, row: Row, cause: Message) -> ZonewrightError:
        text = 'The table "{table}", line {line}: {cause}.'
        return ZonewrightError(text, table=self.source, line=row.line, cause=cause)


def folded(name: str) -> str:
    """The same for names that differ only in case, spacing or the encoding of accents."""
    name = re.sub("[\ufeff\u200b\x1a]", "", unicodedata.normalize("NFKC", name))
    return " ".join(name.replace("’", "'").casefold().split())


def readings(source: str, content: bytes) -> Iterator[Table]:
    """The file under each encoding and separator that it may have, the likeliest first."""
    for text in texts(content):
        for separator in SEPARATORS:
            lines = io.StringIO(text.replace("\0", ""), newline=None)
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            try:
                rows = [Row(reader.line_num, list(cells)) for cells in reader]
            except csv.Error as error:
                cause = Message("it cannot be read as text ({reason})", reason=error)
                raise Table(source, []).fault(Row(reader.line_num, []), cause) from None
            yield Table(source, rows, decimal_mark(rows, separator))


def read_file(path: Path, most_bytes: float = math.inf) -> bytes:
    try:
        if not path.is_file() or path.stat().st_size > most_bytes:
            text = 'The file "{name}" is missing, or too large to be what is wanted here.'
            raise ZonewrightError(text, name=path.name)
        return path.read_bytes()
    except OSError as error:
        text = 'The file "{name}" cannot be read: {reason}'
        raise ZonewrightError(text, name=path.name, reason=error.strerror) from None


def as_text(name: str) -> str:
    """For a CSV file, where a spreadsheet would run some names as formulas."""
    return f"'{name}" if name.startswith(tuple("=+-@\t\r")) else name


def texts(content: bytes) -> Iterator[str]:
    """The content under each encoding that it may have, the likeliest first."""
    encodings = [name for mark, name in MARKS.items() if content.startswith(mark)][:1]
    if not encodings and content.count(0) > len(content) / 8:
        encodings = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    if encodings:
        yield content.decode(encodings[0], errors="replace")
        return
    try:
        yield content.decode("utf-8-sig")
    except UnicodeDecodeError:
        for encoding in CODE_PAGES:
            with suppress(UnicodeDecodeError):
                yield content.removeprefix(codecs.BOM_UTF8).decode(encoding)


def decimal_mark(rows: list[Row], separator: str) -> str:
    """The one that the clear numbers have, or else the usual one beside the separator."""
    numbers = (str(cell) for row in rows for cell in row.cells if parse_number(str(cell)))
    marks = {found[-1] for text in numbers if (found := re.findall("[.,]", text))}
    return marks.pop() if len(marks) == 1 else "," if separator == ";" else "."
