"""Results wait beside their destinations, and are put in place together or not at all.

One that cannot take its place, as a file that Excel has opened meanwhile, gets another name.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsProcessingUtils

from ...core.errors import Message, ZonewrightError
from ...core.folders import new_folder
from ..framework.run import Run
from .destination_checks import STAGING
from .destinations import Destination, load_instead
from .tables import Table, write_table


class Staging:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._folders: list[Path] = []
        self._new: dict[str, Path] = {}  # by output
        self._undo: list[Callable[[], object]] = []

    def new_file(self, destination: Destination) -> Path:
        """Where to write it for now."""
        self._new[destination.key] = self._beside(destination)
        return self._new[destination.key] / destination.file.name

    def instead_of(self, destination: Destination, near: Path, why: Exception) -> Destination:
        other = destination.under_a_free_name(near)
        failure = why if isinstance(why, ZonewrightError) else destination.failure(why)
        text = '{failure} So that it is not lost, it is written to "{location}".'
        self._run.control.warn(Message(text, failure=failure.message, location=other.location))
        load_instead(self._run.context, destination.location, other.location)
        return other

    def put_in_place(
        self, files: Sequence[Destination], tables: Sequence[tuple[Destination, Table]]
    ) -> dict[str, str]:
        """Gives the location of each output."""
        locations = {}
        try:
            for destination in files:
                locations[destination.key] = self._place_file(destination)
            # A layer in a database cannot be taken back, so those come last.
            for destination, table in sorted(tables, key=lambda each: not each[0].is_file):
                locations[destination.key] = self._place_table(destination, table)
        except BaseException as error:
            self._roll_back(0)
            if isinstance(error, (OSError, RuntimeError)):
                raise destination.failure(error) from None
            raise
        return locations

    def clear(self) -> None:
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)

    def _place_file(self, wanted: Destination) -> str:
        staged = list(self._new[wanted.key].iterdir())

        if wanted.is_on_disk and not wanted.file.parent.is_dir():
            wanted.file.parent.mkdir()
            self._undo.append(wanted.file.parent.rmdir)

        def move_to(destination: Destination) -> None:
            for file in staged:
                name = file.name.replace(wanted.file.stem, destination.file.stem, 1)
                target = destination.file.with_name(name)
                if destination.is_virtual:
                    gdal.FileFromMemBuffer(target.as_posix(), file.read_bytes())
                else:
                    self._move(file, target)

        return self._with_room(wanted, move_to).location

    def _place_table(self, wanted: Destination, table: Table) -> str:
        if wanted.is_file:
            destination = self._with_room(wanted, lambda _: None)
        else:
            try:
                return write_table(self._run, wanted, table)
            except ZonewrightError as error:  # The database is locked, or out of reach.
                near = wanted.database or Path(QgsProcessingUtils.tempFolder(), "result")
                near = near.with_name(f"{near.stem} {wanted.key.lower()}.gpkg")
                destination = self.instead_of(wanted, near, error)
        self._undo.append(destination.delete)
        return write_table(self._run, destination, table)

    def _with_room(self, wanted: Destination, fill: Callable[[Destination], None]) -> Destination:
        """Sets aside what is there, and fills the place. Gives the destination that it used."""
        done = len(self._undo)
        try:
            if existing := wanted.existing_files():
                folder = self._beside(wanted)
                for file in existing:
                    self._move(file, folder / file.name)
            fill(wanted)
        except OSError as error:
            self._roll_back(done)
            other = self.instead_of(wanted, wanted.file, error)
            fill(other)
            return other
        return wanted

    def _move(self, file: Path, target: Path) -> None:
        os.replace(file, target)
        self._undo.append(partial(self._move_back, target, file))

    def _move_back(self, moved: Path, home: Path) -> None:
        try:
            os.replace(moved, home)
        except OSError:
            if moved.parent in self._folders:  # It is the user's earlier file, and the only copy.
                self._folders.remove(moved.parent)
                text = 'The earlier "{name}" could not be put back. It is in "{folder}".'
                self._run.control.warn(Message(text, name=home.name, folder=moved.parent))

    def _roll_back(self, steps_to_keep: int) -> None:
        while len(self._undo) > steps_to_keep:
            with suppress(OSError):
                self._undo.pop()()

    def _beside(self, destination: Destination) -> Path:
        """On the same disk, so that a file moves between them in one step."""
        parent = destination.file.parent
        if destination.is_virtual:
            parent = Path(QgsProcessingUtils.tempFolder())
        elif not parent.is_dir():  # a folder within an output folder, which is yet to be made
            parent = parent.parent
        self._folders.append(new_folder(parent, STAGING))
        return self._folders[-1]
