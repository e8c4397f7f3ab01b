"""A raster's values on the grid."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.memory import check_grid_size
from ...core.space.resample import shared_out
from .affine import Affine
from .grid import Grid
from .overlay import ALIGNMENT, Overlay, overlays
from .placement import Placement
from .sources import RasterSource

# Cell sizes are rounded in files, so a grid round the Earth may overlap itself by a hair.
MOST_GAIN = ALIGNMENT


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
    if parts and _is_the_grid(parts[0], grid):
        return _placed(parts[:1], [_read(parts[0], band, signed)], grid, amounts, control)
    values = [_read(part, band, signed) for part in parts]
    result = _placed(parts, values, grid, amounts, control)
    if amounts and parts:
        if len(parts) > 1 and grid.period is not None and not placement.reprojects:
            # A grid may overlap itself, as one from −180° to 180° by cell centres does.
            once = np.clip(grid.period - np.arange(grid.shape[1]), 0, 1)
            result *= np.where(once > 1 - ALIGNMENT, 1.0, once)
        _check_no_gain(parts, values, result)
    return result


def _is_the_grid(part: Overlay, grid: Grid) -> bool:
    return part.source.shape == grid.shape == (len(part.rows), len(part.columns)) and bool(
        part.alignment()
    )


def _placed(
    parts: Sequence[Overlay], values: Sequence[Floats], grid: Grid, amounts: bool, control: Control
) -> Floats:
    result = np.full(grid.shape, math.nan)
    alignments = [each for part in parts if (each := part.alignment())]
    if len(alignments) == len(parts):
        for own, alignment in reversed(list(zip(values, alignments))):
            _copy(own, alignment, result)
        return result
    totals, shares = np.sum(
        [_shared_out(*each, grid, control) for each in zip(parts, values)], axis=0
    )
    np.divide(totals, 1.0 if amounts else shares, out=result, where=shares > 0)
    how = Message("keeping its totals") if amounts else Message("by averaging")
    note_resampling(parts[0].source.name, parts[0].placement, how, control)
    return result


def _check_no_gain(parts: Sequence[Overlay], values: Sequence[Floats], result: Floats) -> None:
    """Against the source's own cells, each counted once."""
    source, by_column = parts[0].source, np.zeros(parts[0].source.shape[1])
    for part, own in zip(parts, values):
        span = slice(part.columns.start, part.columns.stop)
        by_column[span] = np.maximum(by_column[span], np.nansum(np.abs(own), axis=0))
    if (total := np.nansum(result)) > by_column.sum() * (1 + MOST_GAIN):
        raise ZonewrightError(
            'On the grid, the layer "{name}" would total {total:.6g}, though it holds only '
            "{held:.6g}. Nothing was written. This is a fault in Zonewright; please report it. "
            "Meanwhile, warp the layer onto the grid first.",
            name=source.name,
            total=total,
            held=by_column.sum(),
        )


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
