"""`input.dat`: lines of `KEY value` among free text."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import Message, ZonewrightError
from ..tables import Row, Table, read_file, texts
from ..typed import parse_number

_LINE = re.compile(r'[\s"]*([A-Za-z][A-Za-z0-9]*)"?[\s,;=|]+(.*)')
MAX_BYTES = 1_000_000
USUAL_FILES = {"PUNAME": "pu.dat", "SPECNAME": "spec.dat", "PUVSPRNAME": "puvspr.dat"}


@dataclass(frozen=True)
class InputFile:
    path: Path
    readings: list[dict[str, list[Row]]]  # under each code page: the lines for each key

    @classmethod
    def read(cls, path: Path) -> InputFile:
        readings = []
        for text in texts(read_file(path, MAX_BYTES)):
            lines: dict[str, list[Row]] = {}
            for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
                if (found := _LINE.match(line)) and (value := found[2].strip(' \t,;|"\x1a\xa0')):
                    lines.setdefault(found[1].upper(), []).append(Row(number, [found[1], value]))
            # A key in capitals comes before a sentence that happens to begin with it.
            readings.append(
                {key: sorted(rows, key=lambda r: r.cells[0] != key) for key, rows in lines.items()}
            )
        if not readings or not {"PUNAME", "INPUTDIR", "SPECNAME"} & set(readings[0]):
            text = (
                'The file "{name}" is no Marxan input.dat: it has no INPUTDIR, PUNAME or SPECNAME.'
            )
            raise ZonewrightError(text, name=path.name)
        return cls(path, readings)

    def text(self, key: str) -> str:
        return str(self.readings[0][key][0].cells[1]) if key in self.readings[0] else ""

    def number(self, key: str, signed: bool = True) -> float | None:
        rows = self.readings[0].get(key, [])
        for row in rows:
            number = parse_number(str(row.cells[1]).split()[0], ".,")
            if number is not None and (signed or number >= 0):
                return number
        if rows := [row for row in rows if " " not in str(row.cells[1])]:  # and so no sentence
            cause = Message(
                '{key} should be a number from 0 up, not "{text}"', key=key, text=rows[0].cells[1]
            )
            raise Table(self.path.name, []).fault(rows[0], cause)
        return None

    def named_files(self) -> list[Path]:
        """All that the project names or that Marxan would look for, read here or not."""
        keys = {key: "" for key in self.readings[0] if key.endswith("NAME") and key != "SCENNAME"}
        files = []
        for key, usual in {**keys, **USUAL_FILES}.items():
            with suppress(MissingFile):
                files.append(self.file(key, usual))
        return [each for each in files if each is not None]

    def file(self, key: str, usual: str = "") -> Path | None:
        """None if the project names none. Projects move between machines, and ignore case."""
        name = self.text(key) or usual
        if not name:
            return None
        for lines in self.readings:
            folder, own = (
                str(lines[k][0].cells[1]) if k in lines else e
                for k, e in (("INPUTDIR", ""), (key, usual))
            )
            parts = [each for each in re.split(r"[\\/]+", f"{folder}/{own}") if each]
            starts = [
                (Path(own.replace("\\", "/")), []),
                (Path(folder.replace("\\", "/")), re.split(r"[\\/]+", own)),
            ]
            starts = [each for each in starts if each[0].is_absolute()] + [
                (self.path.parent, parts)
            ]
            if re.match(r"[A-Za-z]:|[\\/]", folder):  # It may be a path on another machine.
                starts += [(self.path.parent, parts[first:]) for first in range(1, len(parts))]
            for start, steps in starts:
                if found := _found(start, steps):
                    return found
        raise MissingFile(
            'The file "{name}" ({key} in "{project}") is not in the folder "{folder}".',
            name=name,
            key=key,
            project=self.path.name,
            folder=self.text("INPUTDIR") or ".",
        )


class MissingFile(ZonewrightError):
    pass


def _found(path: Path, steps: list[str]) -> Path | None:
    try:
        for step in steps:
            alike = (
                name for name in sorted(os.listdir(path)) if name.casefold() == step.casefold()
            )
            path = path / (step if os.path.exists(path / step) else next(alike, step))
    except (OSError, ValueError):
        return None
    return path if os.path.isfile(path) else None
