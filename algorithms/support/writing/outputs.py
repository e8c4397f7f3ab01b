"""The outputs of one run. They are prepared aside, and put in place only if all goes well."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.arrays import Ints, Mask
from ....core.report.colours import RESERVE
from ..reading.grid import Grid
from ..run import Run
from .destinations import Destination, destinations_of, is_temporary
from .rasters import Band, write_raster
from .styles import Style, classes, style_on_loading
from .tables import Table, write_table

NO_DATA = 255


class Outputs:
    """A context manager. An output that the user skipped is simply not written."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._wanted = destinations_of(run)
        self._folders: dict[str, Path] = {}
        self._staged: list[Destination] = []
        self._tables: list[tuple[Destination, Table]] = []
        self._styles: dict[str, Style] = {}
        self._quiet: set[str] = set()
        self.results: dict[str, Any] = {}

    def __enter__(self) -> Outputs:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            if failure is None:
                self._run.control.check()
                self._commit()
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)

    def wants(self, key: str) -> bool:
        return key in self._wanted

    def raster(
        self,
        key: str,
        grid: Grid,
        bands: Sequence[Band],
        style: Style,
        no_data: float | None = None,
    ) -> None:
        self.file(key, lambda path: write_raster(path, grid, bands, no_data, self._run.control))
        self._styles[key] = style

    def selections(self, each: Sequence[Ints], grid: Grid, study_area: Mask, label: str) -> None:
        """OUTPUT_RASTER, with a band for each solution's cells."""

        def painted(cells: Ints) -> np.ndarray:
            band = ~study_area * np.uint8(NO_DATA)
            band.flat[cells] = 1
            return band

        bands = [Band(f"solution {n}", partial(painted, cells)) for n, cells in enumerate(each, 1)]
        self.raster("OUTPUT_RASTER", grid, bands, classes([(RESERVE, label)]), NO_DATA)

    def text(self, key: str, text: str) -> None:
        self.file(key, lambda path: path.write_text(text, encoding="utf-8"))

    def folder(self, key: str, texts: Mapping[str, str]) -> None:
        """Other files in the folder stay."""
        for name, text in texts.items():
            file = self._wanted[key].within(name)
            self._wanted[file.key] = file
            self.text(file.key, text)
        self.results[key] = self._wanted[key].location

    def table(self, key: str, table: Table, style: Style) -> None:
        if self.wants(key):
            self._tables.append((self._wanted[key], table))
            self._styles[key] = style

    def file(self, key: str, write: Callable[[Path], object]) -> None:
        if not self.wants(key):
            return
        destination = self._wanted[key]
        try:
            write(self._aside(destination, "new") / destination.file.name)
        except (OSError, RuntimeError) as error:
            raise destination.failure(error) from None
        self._staged.append(destination)

    def keep_off_the_map(self, *keys: str) -> None:
        """For outputs that say little about this run. One that the user gave a file still loads."""
        self._quiet.update(key for key in keys if is_temporary(self._run, key))

    def _aside(self, destination: Destination, name: str) -> Path:
        """A folder beside the destination, so that a file moves between them in one step."""
        if destination.key not in self._folders:
            parent = None if destination.is_virtual else destination.file.parent
            self._folders[destination.key] = Path(tempfile.mkdtemp(".tmp", ".zonewright", parent))
        folder = self._folders[destination.key] / name
        folder.mkdir(exist_ok=True)
        return folder

    def _commit(self) -> None:
        undo: list[Callable[[], object]] = []
        try:
            for destination in self._staged:
                self._make_room(destination, undo)
                for file in self._aside(destination, "new").iterdir():
                    _move(file, destination)
                if "/" not in destination.key:
                    self.results[destination.key] = destination.location
            # A layer in a database cannot be taken back, so those come last.
            for destination, table in sorted(self._tables, key=lambda each: not each[0].is_file):
                self._make_room(destination, undo)
                self.results[destination.key] = write_table(self._run, destination, table)
        except BaseException as error:
            for step in reversed(undo):
                with suppress(OSError):
                    step()
            if isinstance(error, (OSError, RuntimeError)):
                raise destination.failure(error) from None
            raise
        context, quiet = self._run.context, {self.results.get(key) for key in self._quiet}
        if not quiet.isdisjoint(loaded := context.layersToLoadOnCompletion()):
            context.setLayersToLoadOnCompletion({at: loaded[at] for at in loaded.keys() - quiet})
        for key, location in self.results.items():
            if key in self._styles:
                style_on_loading(context, location, self._styles[key], key == "OUTPUT")

    def _make_room(self, destination: Destination, undo: list[Callable[[], object]]) -> None:
        """Sets aside what would be overwritten."""
        if not destination.is_file or destination.is_virtual:
            return
        for file in destination.existing_files():
            kept = self._aside(destination, "old") / file.name
            os.replace(file, kept)
            undo.append(partial(os.replace, kept, file))
        undo.append(destination.delete)


def _move(file: Path, destination: Destination) -> None:
    if destination.is_virtual:
        gdal.FileFromMemBuffer(destination.file.with_name(file.name).as_posix(), file.read_bytes())
    else:
        os.replace(file, destination.file.with_name(file.name))
