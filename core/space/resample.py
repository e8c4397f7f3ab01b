"""Shares out the cells of one raster over another by overlap, so that totals are kept.

The source is cut into blocks until each lands on the grid without bending, and so can be
interpolated. Blocks that never do lie on a pole or on an edge of a map, and end up so small that
they land as points. Each bit of the source lands once, wherever on Earth it is.

GDAL's own "sum" is not used: reprojecting onto a finer grid, version 3.6 loses up to a sixth.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask
from ..control import Control

# From columns and rows of the source to columns and rows of the grid; NaN where there are none.
Locate = Callable[[Floats, Floats], tuple[Floats, Floats]]
# Takes cells of the source, cells of the grid with a rim for what misses it, and shares.
Collect = Callable[[Ints, Ints, Floats], None]

CHUNK = 1_000_000  # pieces
FIRST_BLOCKS = 16  # a side, so that no part of the grid's projection hides between samples
SAMPLES = np.linspace(0, 1, 4)  # along a block's side; with three, an S would pass for a line
MOST_BEND = 0.01  # of a cell of the grid
POINT_SIZE = 0.25  # of a cell of the grid
SLIVER_AREA = 1e-3  # of a cell of the grid. By a pole, a block stays long however often it is cut.
POINTS_PER_CELL = 3  # along a side of a source cell that a map's edge may part
MOST_HALVINGS, MOST_BLOCKS = 16, 300_000
# Pieces for each cell of the grid. A piece lands as an upright box, which is exact unless it turns.
UPRIGHT_PIECES, TURNED_PIECES = 1.25, 2.5


def shared_out(
    values: Floats,
    window: tuple[float, float, float, float],
    locate: Locate,
    shape: tuple[int, int],
    control: Control,
) -> tuple[Floats, Floats]:
    """For each cell of the grid, Σ share·value and Σ share, over the source cells with data.

    Only the `window` (left, top, right, bottom) of the source can reach the grid.
    """
    totals = np.zeros((2, (shape[0] + 2) * (shape[1] + 2)))

    def collect(sources: Ints, cells: Ints, shares: Floats) -> None:
        first = int(cells.min(initial=totals.shape[1]))
        for total, weights in zip(totals, (shares * values.take(sources), shares)):
            sums = np.bincount(cells - first, weights)
            total[first : first + len(sums)] += sums

    _land(_Pieces(~np.isnan(values), shape, collect, control), window, locate, shape, control)
    inner = totals.reshape(2, shape[0] + 2, -1)[:, 1:-1, 1:-1]
    return inner[0], inner[1]


def by_class(
    classes: Ints,
    amounts: Floats,
    count: int,
    window: tuple[float, float, float, float],
    locate: Locate,
    shape: tuple[int, int],
    control: Control,
) -> sparse.csr_matrix:
    """[class, cell of the grid]: Σ share·amount. A source cell of class −1 is left out."""
    size = (count, shape[0] * shape[1])
    found = [sparse.coo_matrix(size)]

    def collect(sources: Ints, cells: Ints, shares: Floats) -> None:
        rows, columns = np.array(np.divmod(cells, shape[1] + 2)) - 1
        kept = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
        kept &= shares > 0
        places = (classes.take(sources[kept]), (rows * shape[1] + columns)[kept])
        entries = (shares[kept] * amounts.take(sources[kept]), places)
        found.append(sparse.csr_matrix(entries, size).tocoo())

    _land(_Pieces(classes >= 0, shape, collect, control), window, locate, shape, control)
    data, rows, cells = (
        np.concatenate([getattr(each, part) for each in found]) for part in ("data", "row", "col")
    )
    return sparse.csr_matrix((data, (rows, cells)), size)


def _land(
    pieces: _Pieces,
    window: tuple[float, float, float, float],
    locate: Locate,
    shape: tuple[int, int],
    control: Control,
) -> None:
    blocks = _first_blocks(window)
    for halvings in range(MOST_HALVINGS + 1):
        control.check()
        images = _sampled(blocks, locate, SAMPLES, SAMPLES)
        bend = np.abs(images - _between(images, SAMPLES, SAMPLES)).max(axis=(0, 2, 3))
        wanted = ~np.isnan(images[0]).all(axis=(1, 2)) & ~_misses(images, bend, shape)
        blocks, images, bend = blocks[wanted], images[:, wanted], bend[wanted]
        counts = _piece_counts(blocks, images)
        flat = (bend <= MOST_BEND) & (counts.prod(axis=1) <= CHUNK)
        pieces.add_flat(blocks[flat], images[:, flat], counts[flat].astype(np.intp))
        last = halvings == MOST_HALVINGS or len(blocks) > MOST_BLOCKS
        small = ~flat & (_is_small(images) | _is_sliver(images) | last)
        pieces.add_points(blocks[small], locate)
        blocks = _meeting(_quarters(blocks[~flat & ~small]), window)
        if not len(blocks):
            break


def _first_blocks(window: tuple[float, float, float, float]) -> Floats:
    """Rows of (left, top, right, bottom). A side spans whole cells, or lies within one."""
    longest = max(window[2] - window[0], window[3] - window[1])
    step = 2.0 ** math.ceil(math.log2(longest / FIRST_BLOCKS))
    sides, unit = [], min(step, 1.0)
    for low, high in (window[::2], window[1::2]):
        low, high = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
        sides.append(np.append(np.arange(low, high, step), high))
    across, down = sides
    corners = (*np.meshgrid(across[:-1], down[:-1]), *np.meshgrid(across[1:], down[1:]))
    return np.column_stack([each.ravel() for each in corners])


def _quarters(blocks: Floats) -> Floats:
    for axis in (0, 1):
        low, high = blocks[:, axis], blocks[:, axis + 2]
        middle = np.where(high - low > 1, (low + high) // 2, (low + high) / 2)
        first, second = blocks.copy(), blocks.copy()
        first[:, axis + 2] = second[:, axis] = middle
        blocks = np.concatenate([first, second])
    return blocks


def _meeting(blocks: Floats, window: tuple[float, float, float, float]) -> Floats:
    return blocks[((blocks[:, 2:] > window[:2]) & (blocks[:, :2] < window[2:])).all(axis=1)]


def _points(blocks: Floats, across: Floats, down: Floats) -> tuple[Floats, Floats]:
    """[block, down, across]: the columns and rows at these shares of each block's sides."""
    left, top, right, bottom = blocks.T[:, :, None, None]
    return left + (right - left) * across, top + (bottom - top) * down[:, None]


def _sampled(blocks: Floats, locate: Locate, across: Floats, down: Floats) -> Floats:
    """[axis of the grid, block, down, across]"""
    columns, rows = np.broadcast_arrays(*_points(blocks, across, down))
    return np.reshape(locate(columns.ravel(), rows.ravel()), (2, *columns.shape))


def _between(images: Floats, across: Floats, down: Floats) -> Floats:
    """Interpolates between the corners of each block's image."""
    left, right = images[:, :, [0, -1], :1], images[:, :, [0, -1], -1:]
    sides = left + (right - left) * across
    return sides[:, :, :1] + (sides[:, :, 1:] - sides[:, :, :1]) * down[:, None]


def _misses(images: Floats, bend: Floats, shape: tuple[int, int]) -> Mask:
    low, high = (each.reduce(images, axis=(2, 3)) for each in (np.fmin, np.fmax))
    # What lies between a block's samples and a map's rim reaches no further than they span.
    on_map = (~np.isnan(images[0])).sum(axis=(1, 2))
    margin = np.where(np.isnan(bend) & (on_map >= len(SAMPLES)), (high - low).max(axis=0), bend)
    low, high = low - margin, high + margin
    return np.asarray(((high < 0) | (low > np.array(shape[::-1])[:, None])).any(axis=0))


def _steps(images: Floats) -> list[Floats]:
    """[block, step]: the lengths on the grid from sample to sample, across and then down."""
    count = len(SAMPLES) * (len(SAMPLES) - 1)
    return [np.hypot(*np.diff(images, axis=axis)).reshape(-1, count) for axis in (3, 2)]


def _is_small(images: Floats) -> Mask:
    """Judged by a short step, since a long one may be a jump across the map."""
    across, down = (np.sort(each, axis=1)[:, 1] for each in _steps(images))
    return np.maximum(across, down) * (len(SAMPLES) - 1) <= POINT_SIZE


def _is_sliver(images: Floats) -> Mask:
    """Judged by the median of its patches that are on the map."""
    across, down = np.diff(images, axis=3)[:, :, 1:], np.diff(images, axis=2)[:, :, :, 1:]
    patches = (len(SAMPLES) - 1) ** 2
    areas = np.sort(np.abs(across[0] * down[1] - across[1] * down[0]).reshape(-1, patches), axis=1)
    median = areas[np.arange(len(areas)), (~np.isnan(areas)).sum(axis=1) // 2]
    return np.asarray(median * patches <= SLIVER_AREA)


def _piece_counts(blocks: Floats, images: Floats) -> Floats:
    """Across and down. No piece lies in two cells of the source."""
    drift = np.maximum(np.ptp(images[0], axis=1), np.ptp(images[1], axis=2)).max(axis=1)
    per_cell = np.where(drift > 1e-9, TURNED_PIECES, UPRIGHT_PIECES)[:, None]
    lengths = np.column_stack([each.max(axis=1) for each in _steps(images)]) * (len(SAMPLES) - 1)
    cells = np.maximum(blocks[:, 2:] - blocks[:, :2], 1)
    return cells * np.maximum(np.ceil(per_cell * lengths / cells), 1)


class _Pieces:
    """Cuts blocks into pieces, and hands on where those with data land."""

    def __init__(
        self, has_data: Mask, shape: tuple[int, int], collect: Collect, control: Control
    ) -> None:
        self._has_data, self._shape = has_data, shape
        self._collect, self._control = collect, control

    def add_flat(self, blocks: Floats, images: Floats, counts: Ints) -> None:
        for some, across, down in self._alike(counts):
            corners = _between(images[:, some], *(np.linspace(0, 1, n + 1) for n in (across, down)))
            first = corners[..., :-1, :-1]
            sizes = np.hypot(corners[..., :-1, 1:] - first, corners[..., 1:, :-1] - first)
            self._add(blocks[some], (first + corners[..., 1:, 1:]) / 2, np.clip(sizes, 1e-9, 1))

    def add_points(self, blocks: Floats, locate: Locate) -> None:
        counts = np.ceil(POINTS_PER_CELL * (blocks[:, 2:] - blocks[:, :2])).astype(np.intp)
        for some, across, down in self._alike(counts):
            middles = _sampled(blocks[some], locate, _middles(across), _middles(down))
            self._add(blocks[some], middles, np.full(middles.shape, 1e-9))

    def _alike(self, counts: Ints) -> list[tuple[Ints, int, int]]:
        """Batches of the blocks that have the same numbers of pieces across and down."""
        batches: list[tuple[Ints, int, int]] = []
        for across, down in sorted(set(map(tuple, counts.tolist()))):
            alike = np.flatnonzero((counts == (across, down)).all(axis=1))
            size = max(1, CHUNK // (across * down))
            batches += [(alike[at : at + size], across, down) for at in range(0, len(alike), size)]
        return batches

    def _add(self, blocks: Floats, middles: Floats, sizes: Floats) -> None:
        """`middles` and `sizes` are those of each block's pieces, along each axis of the grid."""
        self._control.check()
        down, across = middles.shape[2:]
        columns, rows = _points(blocks, _middles(across), _middles(down))
        sources = rows.astype(np.intp) * self._has_data.shape[1] + columns.astype(np.intp)
        valid = self._has_data.take(sources) & ~np.isnan(middles[0])
        areas = (blocks[:, 2:] - blocks[:, :2]).prod(axis=1) / (across * down)
        sources, areas = sources[valid], np.broadcast_to(areas[:, None, None], valid.shape)[valid]
        height, width = self._shape
        by_column = _overlaps(middles[0][valid], sizes[0][valid], width)
        for row, row_share in _overlaps(middles[1][valid], sizes[1][valid], height):
            for column, column_share in by_column:
                self._collect(sources, row * (width + 2) + column, areas * row_share * column_share)


def _middles(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def _overlaps(middle: Floats, size: Floats, count: int) -> list[tuple[np.ndarray, Floats]]:
    start = middle - size / 2
    first = np.floor(start)
    share = np.minimum((first + 1 - start) / size, 1)
    share = np.where(share < 1e-6, 0, np.where(share > 1 - 1e-6, 1, share))  # rounding at a side
    return [
        (np.clip(first + step, -1, count).astype(np.intp) + 1, part)
        for step, part in ((0, share), (1, 1 - share))
    ]
