"""How much of each cell or polygon unit the layers of a lock cover."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.control import Control
from ...core.errors import Message
from ...core.reserve.locks import ROUNDING, Cover
from .grid import Grid
from .masks import geometries_of, placing, read_masks, shapes_of
from .placement import Placement
from .polygons import Polygons
from .rasterising import Placed, covered, painted, sampled
from .segments import VectorShapes, flattened
from .sources import RasterSource, Source
from .unit_cover import UnitOverlay, by_kind
from .unit_reprojection import close_up
from .zonal import Zonal


def touched_cells(
    sources: Sequence[Source], grid: Grid, study_area: Mask, control: Control
) -> Mask:
    locked = np.zeros(study_area.sum(), bool)
    for source in sources:
        cells = read_masks([source], grid, None, control)[0]
        if cells.any() and not cells[study_area].any():
            _warn_of_nothing(source, control)
        locked |= cells[study_area]
    return locked


def cell_cover(sources: Sequence[Source], grid: Grid, study_area: Mask, control: Control) -> Cover:
    layers, shares, met = [], [], np.zeros(study_area.sum(), bool)
    for source in sources:
        placement, own = Placement(source, grid, control), np.zeros(grid.shape)
        with placing(source.name):
            areas, others = _areas_and_others(source, placement, control)
            found = covered(placement, areas, control)
            here = painted(placement, others, True, control)[study_area]
        own.ravel()[found.cells()] = found.by_cell()
        layers.append((placement, areas))
        shares.append(own[study_area])
        met |= here
        if not here.any() and not shares[-1].any():
            _warn_of_nothing(source, control)

    def sample(units: Ints) -> Mask:
        cells = np.flatnonzero(study_area)[units]
        return np.array([sampled(*each, cells, control) for each in layers])

    return Cover(shares, met, sample)


def unit_cover(sources: Sequence[Source], polygons: Polygons, control: Control) -> Cover:
    shares: list[Floats] = []
    met = np.zeros(len(polygons.geometries), bool)
    for source in sources:
        here = np.zeros_like(met)
        if isinstance(source, RasterSource):
            shares.append(Zonal(source, polygons, control).marked(source.data_bands))
        else:
            overlay = UnitOverlay(source, polygons, control)
            areas, others = by_kind(source, geometries_of(source, control), control)
            shares.append(overlay.shares(areas, []))
            here = overlay.shares([], others) > 0
        met |= here
        if not here.any() and not (shares[-1] > ROUNDING).any():
            _warn_of_nothing(source, control)

    def sample(units: Ints) -> Mask:
        found = []
        for grid, cover in (close_up(polygons, unit) for unit in units.tolist()):
            placements = [Placement(each, grid, control) for each in sources]
            placed = [shapes_of(*each, 0.0, control) for each in zip(sources, placements)]
            held = [painted(one, [other], False, control) for one, other in zip(placements, placed)]
            found.append((np.array(held) & (cover > 0.5)).reshape(len(sources), -1))
        return np.stack(found, axis=1)

    return Cover(shares, met, sample)


def _areas_and_others(
    source: Source, placement: Placement, control: Control
) -> tuple[Placed, list[Placed]]:
    if isinstance(source, RasterSource):
        return shapes_of(source, placement, 0.0, control), []
    shapes = VectorShapes(placement, 0.0, control)
    areas, others = by_kind(source, geometries_of(source, control), control)
    return shapes.placed(shapes.clipped(map(flattened, areas))), [shapes.of(others)]


def _warn_of_nothing(source: Source, control: Control) -> None:
    control.warn(Message('The layer "{name}" marks nothing in the study area.', name=source.name))
