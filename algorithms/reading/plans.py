"""The plans in a layer, as cells of the grid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from qgis.core import QgsGeometry, QgsWkbTypes

from ...core.arrays import Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.space.footprint import Misplaced
from ..framework.compat import attribute
from .grid import Grid
from .masks import warn_of_faults
from .overlay import overlays
from .placement import Placement
from .polygons import Polygons
from .raster_values import note_resampling
from .rasterising import Placed, painted
from .segments import VectorShapes, raster_shapes, warn_of_long_way
from .sources import RasterSource, Source, VectorSource
from .unit_cover import TOUCHED, covered_shares
from .zonal import Zonal

MARGIN = 2.0  # cells, enough to notice a plan that reaches beyond the grid


def read_plans(source: Source, grid: Grid, touched: bool, control: Control) -> Iterator[Mask]:
    """One for each band, or for each value of a field `solution`.

    A cell is in a plan if its centre is, or with `touched` if any of it is.
    """
    placement = Placement(source, grid, control)
    how = Message("marking every cell it touches") if touched else Message("by cell centres")
    if isinstance(source, RasterSource):
        parts = overlays(source, placement, MARGIN)
        if not all(part.alignment() for part in parts):
            note_resampling(source.name, placement, how, control)
        plans: Iterator[Placed] = (
            raster_shapes(placement, parts, MARGIN, control, [band]) for band in source.data_bands
        )
    else:
        plans = _polygons(source, placement, control)
    try:
        for plan in plans:
            beyond = (plan.outline < -1) | (plan.outline > grid.shape)
            if (beyond[:, 0] if grid.wraps else beyond).any():
                text = 'The layer "{name}" reaches beyond the grid. That part is not measured.'
                control.warn(Message(text, name=source.name))
            yield painted(placement, [plan], touched, control)
    except Misplaced as error:
        raise error.of_layer(source.name) from None


def read_unit_plans(
    source: Source, polygons: Polygons, touched: bool, control: Control
) -> Iterator[Mask]:
    """Likewise, over polygons. One is in a plan if over half of it is."""
    if isinstance(source, RasterSource):
        zonal = Zonal(source, polygons, control)
        shares = [zonal.marked([band]) for band in source.data_bands]
    else:
        shares = [
            covered_shares(source, each, polygons, control) for each in _groups(source, control)
        ]
    return (each > (TOUCHED if touched else 0.5) for each in shares)


def _polygons(source: VectorSource, placement: Placement, control: Control) -> Iterator[Placed]:
    shapes = VectorShapes(placement, MARGIN, control)
    yield from map(shapes.of, _groups(source, control))
    warn_of_faults(source.name, 0, shapes.repaired, control)


def _groups(source: VectorSource, control: Control) -> list[list[QgsGeometry]]:
    field, empty = source.fields.lookupField("solution"), 0
    groups: dict[object, list[QgsGeometry]] = defaultdict(list)
    for feature in source.features([field]):
        control.check()
        geometry = feature.geometry()
        if geometry.isEmpty():
            empty += 1
        elif geometry.type() != QgsWkbTypes.GeometryType.PolygonGeometry:
            text = 'The layer "{name}" holds points or lines. A plan is polygons or a raster.'
            raise ZonewrightError(text, name=source.name)
        else:
            warn_of_long_way(source, geometry, control)
            groups[None if field < 0 else attribute(feature.attribute(field))].append(geometry)
    warn_of_faults(source.name, empty, 0, control)
    return [groups[key] for key in sorted(groups, key=lambda each: (len(str(each)), str(each)))]
