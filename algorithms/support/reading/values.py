"""A raster's values on the grid."""

from __future__ import annotations

import math

import numpy as np

from ....core.arrays import Floats
from ....core.control import Control
from ....core.errors import Message, ZonewrightError
from ....core.memory import check_grid_size
from ....core.space.resample import shared_out
from .affine import Affine
from .grid import Grid
from .overlay import Overlay, overlays
from .placement import Placement
from .sources import RasterSource


def read_values(
    source: RasterSource,
    band: int,
    grid: Grid,
    control: Control,
    amounts: bool = False,
    signed: bool = True,
) -> Floats:
    """NaN where there is no data. Amounts keep their totals; other values are averaged."""
    placement = Placement(source, grid, control)
    parts = overlays(source, placement, 0.0)
    result = np.full(grid.shape, math.nan)
    aligned = [(part, alignment) for part in parts if (alignment := part.alignment())]
    if len(aligned) == len(parts):
        for part, alignment in aligned:
            _copy(_read(part, band, signed), alignment, result)
    else:
        totals, shares = np.sum(
            [_shared_out(part, _read(part, band, signed), grid, control) for part in parts], axis=0
        )
        np.divide(totals, 1.0 if amounts else shares, out=result, where=shares > 0)
        how = Message("keeping its totals") if amounts else Message("by averaging")
        note_resampling(source.name, placement, how, control)
    return result


def note_resampling(name: str, placement: Placement, how: Message, control: Control) -> None:
    if placement.reprojects:
        text = 'The layer "{name}" was reprojected and resampled onto the grid, {how}.'
    else:
        text = 'The layer "{name}" was resampled onto the grid, {how}.'
    control.note(Message(text, name=name, how=how))


def place(affine: Affine, row: int, column: int) -> Message:
    x, y = affine.apply(column + 0.5, row + 0.5)
    text = "in row {row}, column {column} (at {x:.10g}, {y:.10g})"
    return Message(text, row=row + 1, column=column + 1, x=x, y=y)


def _read(part: Overlay, band: int, signed: bool) -> Floats:
    source = part.source
    check_grid_size(source.name, len(part.rows), len(part.columns), 24)
    values = source.read(band, part.rows, part.columns)
    faults = [(np.isinf(values), Message("infinite"))]
    if not signed:
        faults.append((values < 0, Message("negative")))
    for wrong, kind in faults:
        if wrong.any():
            row, column = np.argwhere(wrong)[0] + (part.rows.start, part.columns.start)
            raise ZonewrightError(
                'The layer "{name}" has {kind} values, such as {place} of band {band}. Replace '
                "them, or mark them as NoData.",
                name=source.name,
                kind=kind,
                place=place(source.affine, row, column),
                band=band,
            )
    return values


def _copy(values: Floats, alignment: tuple[int, int, int, int], result: Floats) -> None:
    column, row, across, down = alignment
    values = values[::down, ::across]
    top, left = row - len(values) * (down < 0), column - values.shape[1] * (across < 0)
    values = values[max(-top, 0) :, max(-left, 0) :]
    target = result[max(top, 0) :, max(left, 0) :][: values.shape[0], : values.shape[1]]
    target[...] = values[: target.shape[0], : target.shape[1]]


def _shared_out(
    part: Overlay, values: Floats, grid: Grid, control: Control
) -> tuple[Floats, Floats]:
    left, top, right, bottom = np.subtract(part.window, [part.columns.start, part.rows.start] * 2)
    window = (left, top, right, bottom)
    return shared_out(values, window, part.on_grid, grid.shape, control)
