"""The cells that shapes touch, on the grid and beyond its edge.

GDAL's rasteriser is not used. It needs a raster as large as the farthest port that matters, and its
versions disagree about edges that lie on or near a cell's side, which decides a clearance.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask
from ..errors import ZonewrightError

SNAP = 1e-6  # of a cell; a point this near to a cell's side is on it
CHUNK = 1_000_000
MAX_OUTLINE_CELLS = 100_000_000
_HALF = 2**30  # Rows and columns within this of zero fit into one 64-bit key.


class Misplaced(ZonewrightError):
    """Why shapes cannot be put on the grid. Whoever knows their layer adds its name."""

    def of_layer(self, name: str) -> ZonewrightError:
        text = 'The layer "{name}" cannot be placed on the grid: {reason}.'
        return ZonewrightError(text, name=name, reason=self.message)


@dataclass(frozen=True)
class Shapes:
    """Segments as rows of (x0, y0, x1, y1), where x counts columns and y rows.

    `edges` bound areas, in any order, each with its area on the side that (−dy, dx) points to.
    A point is one of `lines` with both ends alike.
    """

    lines: Floats
    edges: Floats

    @classmethod
    def of(cls, lines: Sequence[Floats] = (), edges: Sequence[Floats] = ()) -> Shapes:
        def joined(parts: Sequence[Floats]) -> Floats:
            segments = np.concatenate([np.zeros((0, 4)), *parts])
            rounded = np.round(segments)
            return np.where(np.abs(segments - rounded) < SNAP, rounded, segments)

        return cls(joined(lines), joined(edges))


def signed_area(edges: Floats) -> float:
    """Positive if closed rings run the way that `Shapes` wants for the outside of an area."""
    x0, y0, x1, y1 = (edges - np.tile(edges[:1, :2], 2)).T
    return float((x0 * y1 - x1 * y0).sum() / 2)


def mask_edges(mask: Mask) -> Floats:
    """The sides between a mask's cells and the rest."""
    padded = np.pad(mask, 1).astype(np.int8)
    row, column = np.nonzero(step := np.diff(padded, axis=0)[:, 1:-1])
    top = step[row, column] > 0
    level = np.column_stack([column + ~top, row, column + top, row])
    row, column = np.nonzero(step := np.diff(padded, axis=1)[1:-1])
    left = step[row, column] > 0
    upright = np.column_stack([column, row + left, column, row + ~left])
    return np.concatenate([level, upright]).astype(float)


def edges_by_group(mask: Mask) -> list[Floats]:
    """`mask_edges`, for each group of cells that touch, be it only at a corner."""
    labels = ndimage.label(mask, np.ones((3, 3)))[0]
    return [
        mask_edges(labels[rows, columns] == label) + [columns.start, rows.start] * 2
        for label, (rows, columns) in enumerate(ndimage.find_objects(labels), 1)
    ]


def outline(shapes: Shapes) -> Ints:
    """Rows of (row, column) for the cells that a line or an area's edge passes through.

    An area that only borders on a cell does not touch it.
    """
    keys = [_keys(np.floor(shapes.lines.reshape(-1, 2)[:, ::-1]))]
    for segments, inwards in ((shapes.lines, 0.0), (shapes.edges, SNAP / 4)):
        for chunk in _chunks(segments):
            keys.append(_keys(_crossed(chunk, inwards)))
    return _cells(np.concatenate(keys))


def grown(cells: Ints) -> Ints:
    """These cells and the eight round each."""
    steps = np.array([(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)])
    return _cells(_keys((cells[:, None, :] + steps).reshape(-1, 2)))


def paint(covered: Mask, shapes: Shapes, cells: Ints) -> None:
    """Marks on the grid what the shapes touch, given their outline's `cells`."""
    height, width = covered.shape
    rows, columns = cells[((cells >= 0) & (cells < covered.shape)).all(axis=1)].T
    covered[rows, columns] = True
    if not len(shapes.edges):
        return
    # A centre is inside where more edges to its left run up than down.
    x0, y0, x1, y1 = shapes.edges.T
    first = np.clip(np.ceil(np.minimum(y0, y1) - 0.5), 0, height).astype(np.intp)
    last = np.clip(np.ceil(np.maximum(y0, y1) - 0.5), 0, height).astype(np.intp)
    edge, rows = ranges(first, last - first)
    if len(rows):
        x = x0[edge] + (rows + 0.5 - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
        columns = np.clip(np.ceil(x - 0.5), 0, width).astype(np.intp)
        top, left = rows.min(), columns.min()
        winding = np.zeros((rows.max() - top + 1, columns.max() - left + 1), np.int32)
        np.add.at(winding, (rows - top, columns - left), np.where(y1 < y0, 1, -1)[edge])
        inside = np.cumsum(winding, axis=1, out=winding)[:, :-1] > 0
        covered[top : top + inside.shape[0], left : left + inside.shape[1]] |= inside


def pieces_by_cell(segments: Floats) -> tuple[Ints, Floats, Floats]:
    """Cuts the segments at every side of a cell: each piece's segment, middle and step."""
    found, done = [(np.zeros(0, int), np.zeros((0, 2)), np.zeros((0, 2)))], 0
    for chunk in _chunks(segments):
        owner, begins, ends = _cut(chunk)
        step = (chunk[:, 2:] - chunk[:, :2])[owner]
        middle = chunk[owner, :2] + ((begins + ends) / 2)[:, None] * step
        found.append((owner + done, middle, (ends - begins)[:, None] * step))
        done += len(chunk)
    owners, middles, steps = map(np.concatenate, zip(*found))
    return owners, middles, steps


def _chunks(segments: Floats) -> Iterator[Floats]:
    work = np.cumsum(np.abs(segments[:, 2:] - segments[:, :2]).sum(axis=1) + 1)
    if len(work) and not (work[-1] <= MAX_OUTLINE_CELLS and np.abs(segments).max() < _HALF - 1):
        raise Misplaced("it is too large or too far away for the grid's cell size; clip it")
    yield from filter(len, np.split(segments, np.flatnonzero(np.diff(work // CHUNK)) + 1))


def _cut(segments: Floats) -> tuple[Ints, Floats, Floats]:
    """Each piece's segment, and where along it the piece begins and ends."""
    start, step = segments[:, :2], segments[:, 2:] - segments[:, :2]
    every = np.arange(len(segments))
    owners: list[Ints] = [every, every]
    times = [np.zeros(len(every)), np.ones(len(every))]
    for axis in (0, 1):
        ends = segments[:, axis::2]
        first = np.floor(ends.min(axis=1)).astype(np.intp) + 1
        count = np.maximum(np.ceil(ends.max(axis=1)).astype(np.intp) - first, 0)
        owner, side = ranges(first, count)
        owners.append(owner)
        times.append((side - start[owner, axis]) / step[owner, axis])
    owner, time = np.concatenate(owners), np.concatenate(times)
    order = np.lexsort((time, owner))
    owner, time = owner[order], time[order]
    piece = np.flatnonzero(np.diff(time) > 0)
    return owner[piece], time[piece], time[piece + 1]


def _crossed(segments: Floats, inwards: float) -> Floats:
    """The cell of each piece of the segments."""
    start, step = segments[:, :2], segments[:, 2:] - segments[:, :2]
    owner, begins, ends = _cut(segments)
    lengths = np.hypot(*step.T)
    real = (ends - begins) * lengths[owner] > SNAP / 1000
    owner, middle = owner[real], (begins + ends)[real] / 2
    normal = step[owner, ::-1] * (-1, 1) / lengths[owner, None]
    points = start[owner] + middle[:, None] * step[owner]
    points += inwards * normal * (points == np.round(points))
    return np.floor(points)[:, ::-1]


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Every whole number of each range, with the position of its range."""
    owner = np.repeat(np.arange(len(first)), count)
    return owner, first[owner] + np.arange(len(owner)) - (np.cumsum(count) - count)[owner]


def _keys(cells: Floats | Ints) -> Ints:
    rows, columns = (cells.astype(np.int64) + _HALF).T
    return np.unique(rows * (2 * _HALF) + columns)


def _cells(keys: Ints) -> Ints:
    return np.column_stack(np.divmod(np.unique(keys), 2 * _HALF)) - _HALF
