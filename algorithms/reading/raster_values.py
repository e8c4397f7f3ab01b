"""A raster's values on the grid."""

from __future__ import annotations

import math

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
STRIP_CELLS = 8_000_000  # of a raster that is resampled, at a time


def read_values(
    source: RasterSource,
    band: int,
    grid: Grid,
    control: Control,
    amounts: bool = False,
    signed: bool = True,
    per_area: bool = False,
) -> Floats:
    """NaN where there is no data. Amounts keep their totals; other values are averaged.

    Amounts that are `per_area` are first multiplied by the km² of their own cells.
    """
    placement = Placement(source, grid, control)
    parts = parts_on_grid(source, placement)
    result = np.full(grid.shape, math.nan)
    is_aligned = all(part.alignment() for part in parts)
    sums = np.zeros((2, *grid.shape) if not is_aligned else 0)
    by_column = np.zeros((len(parts), source.shape[1]))
    for part, held in zip(parts[::-1], by_column):
        for strip in [part] if is_aligned else part.strips(STRIP_CELLS):
            control.check()
            values = read_part(strip, band, signed)
            if per_area:
                values *= strip.cell_areas()
            if is_aligned and (alignment := strip.alignment()):
                _copy(values, alignment, result)
            else:
                sums += _shared_out(strip, values, grid, control)
            if amounts and not _is_the_grid(part, grid):
                held[strip.columns.start : strip.columns.stop] += np.nansum(np.abs(values), axis=0)
    if not is_aligned:
        np.divide(sums[0], 1.0 if amounts else sums[1], out=result, where=sums[1] > 0)
        how = Message("keeping its totals") if amounts else Message("by averaging")
        note_resampling(source.name, placement, how, control)
    if amounts and parts and not _is_the_grid(parts[0], grid):
        if len(parts) > 1 and grid.period is not None and not placement.reprojects:
            # A grid may overlap itself, as one from −180° to 180° by cell centres does.
            once = np.clip(grid.period - np.arange(grid.shape[1]), 0, 1)
            result *= np.where(once > 1 - ALIGNMENT, 1.0, once)
        _check_no_gain(source, by_column.max(axis=0).sum(), result)
    return result


def parts_on_grid(source: RasterSource, placement: Placement) -> list[Overlay]:
    parts = overlays(source, placement, 0.0)
    return parts[:1] if parts and _is_the_grid(parts[0], placement.grid) else parts


def _is_the_grid(part: Overlay, grid: Grid) -> bool:
    return part.source.shape == grid.shape == (len(part.rows), len(part.columns)) and bool(
        part.alignment()
    )


def _check_no_gain(source: RasterSource, held: float, result: Floats) -> None:
    """Against the source's own cells, each counted once."""
    if (total := np.nansum(result)) > held * (1 + MOST_GAIN):
        raise ZonewrightError(
            'On the grid, the layer "{name}" would total {total:.6g}, though it holds only '
            "{held:.6g}. Nothing was written. This is a fault in Zonewright; please report it. "
            "Meanwhile, warp the layer onto the grid first.",
            name=source.name,
            total=total,
            held=held,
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


def read_part(part: Overlay, band: int, signed: bool) -> Floats:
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
    if (upright := part.upright()) is not None:
        return upright.shared_out(values)
    return shared_out(values, part.own_window, part.on_grid, grid.shape, control)
