"""Land on a grid and round it, where ships may have to go."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.control import Control
from ...core.errors import Message
from ...core.memory import check_room_for
from ...core.space.coast import Coast, continued
from .grid import Grid, Window
from .masks import centres_in, placing
from .overlay import overlays
from .placement import Placement
from .rasterising import painted
from .segments import raster_extent
from .sources import RasterSource, Source

BYTES_PER_CELL = 60
LEAST_MARGIN = 3  # cells, to tell land that is drawn beyond the map from land that ends with it


def round_the_grid(grid: Grid, margin: float) -> Window:
    cells = max(math.ceil(margin), LEAST_MARGIN)
    return range(-cells, grid.shape[0] + cells), range(-cells, grid.shape[1] + cells)


def read_coast(
    land: Sequence[Source], first: Source | None, grid: Grid, window: Window, control: Control
) -> Coast:
    """The map ends where the grid, the `first` raster and the rasters of land all do."""
    check_room_for(
        Message("The coasts round the grid"), math.prod(map(len, window)) * BYTES_PER_CELL
    )
    wide = grid.window(*window)
    cells, mapped = np.zeros((2, *wide.shape), bool)
    Coast(cells, *window).on_grid(mapped, grid.shape)[:] = True
    for source in land:
        cells |= centres_in(source, wide, control)
    for raster in (each for each in (first, *land) if isinstance(each, RasterSource)):
        placement = Placement(raster, wide, control)
        with placing(raster.name):
            extent = raster_extent(placement, overlays(raster, placement, 0.0), control)
            mapped |= painted(placement, [extent], False, control)
    return Coast(continued(cells, mapped), *window)
