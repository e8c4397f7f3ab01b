"""Feature rasters: their names, the grid that covers them all, and their amounts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...core.arrays import Floats, Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.reserve.targets import warn_of_absent, warn_of_left_out
from ...core.space.seam import beside
from ...core.tables import folded
from .grid import SEAM, Grid
from .overlay import ALIGNMENT, overlays
from .placement import SAMPLES, Placement
from .raster_values import read_values
from .segments import BLOCK_CELLS
from .sources import RasterSource

MOST_TO_SUM = 50_000_000  # cells of a layer that is read whole, only to say what share is left out


@dataclass(frozen=True)
class Feature:
    source: RasterSource
    band: int
    names: tuple[str, ...]  # The first is its own; it may share the others.


def features_of(sources: Sequence[RasterSource], taken: Sequence[str] = ()) -> list[Feature]:
    """Tables may also use the names that come from a file's name up to its first dot."""
    bands = [(source, band) for source in sources for band in source.data_bands]
    whole = _names(bands, [source.name for source, _ in bands], taken)
    short = _names(bands, [source.short_name for source, _ in bands], taken)
    claimed = {folded(name) for names in [*whole, taken] for name in names}
    return [
        Feature(*band, (*own, *(name for name in other if folded(name) not in claimed)))
        for band, own, other in zip(bands, whole, short)
    ]


def _names(
    bands: Sequence[tuple[RasterSource, int]], layers: Sequence[str], taken: Sequence[str]
) -> list[tuple[str, ...]]:
    """Given the name of each band's layer."""
    plain = [source.description(band) or layer for (source, band), layer in zip(bands, layers)]
    counts = Counter(map(folded, plain))
    names, used = [], set(map(folded, taken))
    for (source, band), layer, shared in zip(bands, layers, plain):
        name = shared
        if counts[folded(shared)] > 1 and shared != layer:
            name = f"{shared} ({layer})"
        elif counts[folded(shared)] > 1 and len(source.data_bands) > 1:
            name = f"{shared}_{band}"
        stem, copies = name, 1
        while folded(name) in used:
            copies += 1
            name = f"{stem} ({copies})"
        used.add(folded(name))
        # A layer's name stands for its only band too, unless another feature is called so.
        alone = len(source.data_bands) == 1 and folded(layer) not in counts
        names.append((name, shared, *[layer] * alone))
    return names


def warn_of_classes(features: Sequence[Feature], control: Control) -> None:
    """A map of classes has a legend, and more than one value other than 0."""
    for feature in (each for each in features if each.band in each.source.class_bands):
        codes: Floats = np.zeros(0)
        for values in _positive_values(feature, control):
            codes = np.union1d(codes, values)
            if len(codes) > 1:
                text = (
                    'The layer "{name}" looks like a map of classes, but its codes are summed as '
                    "amounts of one feature. To hold a share of each class, give a raster for each."
                )
                control.warn(Message(text, name=feature.source.name))
                break


def window_over(grid: Grid, sources: Sequence[RasterSource]) -> tuple[range, range]:
    """The rows and columns, of the grid and beyond it, that cover the layers."""
    low, high = np.zeros(2), np.array(grid.shape, float)
    for source in sources:
        points = _spread_over(grid, source)
        if np.isnan(points).any():
            raise ZonewrightError(
                'The layer "{name}" reaches beyond where the grid\'s CRS ends. Clip it, or give a '
                "cost raster to set the grid.",
                name=source.name,
            )
        low = np.minimum(low, points.min(axis=0) + ALIGNMENT)
        high = np.maximum(high, points.max(axis=0) - ALIGNMENT)
    rows, columns = (range(math.floor(a), math.ceil(b)) for a, b in zip(low, high))
    if grid.period is not None and len(columns) > grid.period:  # Once round the Earth is enough.
        count = max(math.ceil(grid.period - SEAM), grid.shape[1])
        start = max(columns.start, grid.shape[1] - count)
        columns = range(start, start + count)
    return rows, columns


def _spread_over(grid: Grid, source: RasterSource) -> Floats:
    """The rows and columns, on the grid, of points all over the layer."""
    placement = Placement(source, grid, Control())
    down, across = (np.linspace(0, size, 8 * SAMPLES) for size in source.shape)
    x, y = source.affine.apply(*(each.ravel() for each in np.meshgrid(across, down)))
    if placement.reprojects:
        on_earth = placement.projection.on_earth(x, y)
        x, y = x[on_earth], y[on_earth]
    columns, rows = placement.on_grid(x, y)
    if grid.period is not None and not placement.reprojects:
        middle = columns.mean()
        columns = columns + beside(middle, grid.shape[1] / 2, grid.period) - middle
    return np.column_stack([rows, columns]) if len(x) else np.full((1, 2), math.nan)


def read_amounts(
    features: Sequence[Feature], grid: Grid, study_area: Mask | None, control: Control
) -> tuple[sparse.csr_matrix, Mask]:
    """A row for each feature over the study area. Unset, that is wherever any has data."""
    warn_of_classes(features, control)
    has_data = np.zeros(grid.shape, bool)
    rows, left_out = [], {}
    for done, feature in enumerate(features):
        control.check()
        control.progress(done / len(features))
        values = read_values(feature.source, feature.band, grid, control, True, signed=False)
        has_data |= ~np.isnan(values)
        values = np.nan_to_num(values, copy=False)
        if study_area is not None:
            total = (
                values.sum() if _lies_on(feature.source, grid) else whole_total(feature, control)
            )
            total = total or values.sum()
            values[~study_area] = 0
            left_out[feature.names[0]] = (values.sum(), total)
        cells = np.flatnonzero(values)
        rows.append((cells.astype(np.int32), values.ravel()[cells]))
    warn_of_left_out(left_out, Message("where the cost has no data"), control)
    study_area = has_data if study_area is None else study_area
    unit, starts = study_area.cumsum(dtype=np.int32) - 1, np.cumsum([0, *(len(e[0]) for e in rows)])
    units, amounts = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    for span in list(map(slice, starts, starts[1:]))[::-1]:
        control.check()
        cells, amounts[span] = rows.pop()
        units[span] = unit[cells]
    matrix = sparse.csr_matrix((amounts, units, starts), (len(features), int(study_area.sum())))
    warn_of_absent([each.names[0] for each in features], np.diff(starts), control)
    return matrix, study_area


def _lies_on(source: RasterSource, grid: Grid) -> bool:
    parts = overlays(source, Placement(source, grid, Control()), 0.0)
    return any(each.alignment() and each.window == (0, 0, *source.shape[::-1]) for each in parts)


def whole_total(feature: Feature, control: Control) -> float:
    """Of the whole layer, or 0 if that is too large to read."""
    if math.prod(feature.source.shape) > MOST_TO_SUM:
        return 0.0
    return float(sum(values.sum() for values in _positive_values(feature, control)))


def _positive_values(feature: Feature, control: Control) -> Iterator[Floats]:
    """Block by block, as far as is worth reading for a warning."""
    source, (height, width) = feature.source, feature.source.shape
    step = max(1, BLOCK_CELLS // width)
    for top in range(0, min(height, MOST_TO_SUM // width + 1), step):
        control.check()
        values = source.read(feature.band, range(height)[top : top + step], range(width))
        yield values[np.isfinite(values) & (values > 0)]
