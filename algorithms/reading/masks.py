"""Mask layers on the grid, each feature with the distances that are to be kept from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsFeature, QgsGeometry

from ...core.arrays import Mask
from ...core.control import Control
from ...core.errors import Message, ZonewrightError
from ...core.space.distances import Features, check_limits
from ...core.space.footprint import Misplaced, Shapes
from ...core.typed import parse_number
from ..framework.compat import attribute
from .grid import Grid
from .overlay import overlays
from .placement import Placement
from .raster_values import note_resampling
from .rasterising import Placed, painted
from .segments import VectorShapes, raster_groups, raster_shapes, warn_of_long_way
from .sources import RasterSource, Source, VectorSource

HALF_THE_EARTH = 2.1e7  # metres

Limits = tuple[float, float]


@dataclass(frozen=True)
class Distances:
    """In metres. A feature's own distances, in these fields, come before the others."""

    least: float = 0.0
    greatest: float = math.inf
    least_field: str = ""
    greatest_field: str = ""
    from_every: bool = False  # The greatest distance holds for every feature, however far away.
    one_by_one: bool = False  # Features are kept apart. In a raster, one is a group of cells.


def shapes_of(source: Source, placement: Placement, margin: float, control: Control) -> Placed:
    """All that a mask marks, on the grid and so many cells round it."""
    if isinstance(source, RasterSource):
        return raster_shapes(placement, overlays(source, placement, margin), margin, control)
    shapes = VectorShapes(placement, margin, control)
    placed = shapes.of(geometries_of(source, control))
    warn_of_faults(source.name, 0, shapes.repaired, control)
    return placed


def geometries_of(source: VectorSource, control: Control) -> Iterator[QgsGeometry]:
    empty = 0
    for feature in source.features([]):
        control.check()
        if feature.geometry().isEmpty():
            empty += 1
        else:
            warn_of_long_way(source, feature.geometry(), control)
            yield feature.geometry()
    warn_of_faults(source.name, empty, 0, control)


def centres_in(source: Source, grid: Grid, control: Control) -> Mask:
    """The cells whose centre lies in a mask."""
    placement = Placement(source, grid, control)
    with placing(source.name):
        return painted(placement, [shapes_of(source, placement, 0.0, control)], False, control)


@contextmanager
def placing(name: str) -> Iterator[None]:
    """Names the layer that cannot be put on the grid."""
    try:
        yield
    except Misplaced as error:
        raise error.of_layer(name) from None


def read_masks(
    sources: Sequence[Source], grid: Grid, kept: Distances | None, control: Control
) -> tuple[Mask, list[Features]]:
    """The cells of the grid that the layers touch, and their outlines as far out as matters."""
    covered, distances = np.zeros(grid.shape, bool), kept or Distances()
    features: list[Features] = []
    for source in sources:
        placement = Placement(source, grid, control)
        if isinstance(source, RasterSource):
            groups = _raster_groups(source, placement, grid, distances, control)
        else:
            groups = _vector_groups(source, placement, grid, distances, control)
        with placing(source.name):
            placed = list(groups)
            here = painted(placement, [each for _, each in placed], True, control)
            features += [Features(each.outline, *limits, each.shapes) for limits, each in placed]
        marked = any(len(each.outline) for _, each in placed)
        covered |= here
        if not here.any():
            control.warn(_marks_nothing(source.name, bool(marked and kept)))
    return covered, features


def _marks_nothing(name: str, nearby: bool) -> Message:
    if nearby:
        return Message(
            'The layer "{name}" does not overlap the grid. Distances from it still count.',
            name=name,
        )
    return Message(
        'The layer "{name}" marks nothing: it is empty, or does not overlap the grid or come near '
        "it.",
        name=name,
    )


def margin_for(grid: Grid, limits: Sequence[Limits], from_every: bool) -> float:
    """How many cells beyond the grid a feature can still matter."""
    if from_every and any(math.isfinite(greatest) for _, greatest in limits):
        return math.inf
    reach = max((each for pair in limits for each in pair if math.isfinite(each)), default=0.0)
    return math.inf if reach > HALF_THE_EARTH else grid.ground.margin(reach)


def _raster_groups(
    source: RasterSource, placement: Placement, grid: Grid, distances: Distances, control: Control
) -> Iterator[tuple[Limits, Placed]]:
    limits = (distances.least, distances.greatest)
    margin = margin_for(grid, [limits], distances.from_every)
    parts = overlays(source, placement, margin)
    if not all(part.alignment() for part in parts):
        note_resampling(source.name, placement, Message("marking every cell it touches"), control)
    groups = list(raster_groups(placement, parts, margin, control)) if distances.one_by_one else []
    for each in groups or [raster_shapes(placement, parts, margin, control)]:
        yield limits, each


def _vector_groups(
    source: VectorSource, placement: Placement, grid: Grid, distances: Distances, control: Control
) -> Iterator[tuple[Limits, Placed]]:
    names = (distances.least_field, distances.greatest_field)
    fields = [source.fields.lookupField(name) if name else -1 for name in names]
    groups: dict[Limits, list[QgsGeometry]] = defaultdict(list)
    empty = 0
    for feature in source.features(fields):
        control.check()
        if feature.geometry().isEmpty():
            empty += 1
        else:
            warn_of_long_way(source, feature.geometry(), control)
            groups[_limits(source, feature, fields, distances)].append(feature.geometry())
    shapes = VectorShapes(placement, margin_for(grid, list(groups), distances.from_every), control)
    for limits, geometries in groups.items():
        for some in [[each] for each in geometries] if distances.one_by_one else [geometries]:
            yield limits, shapes.of(some)
    if not groups and math.isfinite(distances.greatest):  # No cell is near what is not there.
        yield (distances.least, distances.greatest), Placed.of(Shapes.of())
    if placement.reprojects:
        text = 'The layer "{name}" was reprojected onto the grid, marking every cell it touches.'
        control.note(Message(text, name=source.name))
    warn_of_faults(source.name, empty, shapes.repaired, control)


def warn_of_faults(name: str, empty: int, repaired: int, control: Control) -> None:
    if empty:
        text = 'The layer "{name}": skipped {count} feature(s) with no geometry.'
        control.warn(Message(text, name=name, count=empty))
    if repaired:
        text = 'The layer "{name}": repaired {count} invalid feature(s).'
        control.warn(Message(text, name=name, count=repaired))


def _limits(
    source: VectorSource, feature: QgsFeature, fields: Sequence[int], distances: Distances
) -> Limits:
    least, greatest = (_own_distance(source, feature, field) for field in fields)
    if least is not None and greatest is not None:
        name = Message('feature {id} of "{layer}"', id=feature.id(), layer=source.name)
        check_limits(name, least, greatest)
    return (
        distances.least if least is None else least,
        distances.greatest if greatest is None else greatest,
    )


def _own_distance(source: VectorSource, feature: QgsFeature, field: int) -> float | None:
    value = None if field < 0 else attribute(feature.attribute(field))
    if value is None or str(value).strip().lower() in ("", "nan"):
        return None
    number = float(value) if isinstance(value, (int, float)) else parse_number(str(value))
    if number is None or number < 0 or math.isinf(number):
        raise ZonewrightError(
            'The layer "{layer}", feature {id}: the field "{field}" should hold a distance in '
            'metres, such as 1500, but holds "{value}".',
            layer=source.name,
            id=feature.id(),
            field=source.fields.at(field).name(),
            value=value,
        )
    return number
