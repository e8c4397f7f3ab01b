"""Where generated samples lie."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

from ...core.memory import check_grid_size
from ..reading.affine import Affine
from ..reading.grid import Grid, flat_ground
from .run import Run

CRS, MIDDLE = "EPSG:32626", (500_000, 5_200_000)  # the open Atlantic, in UTM


def sample_grid(run: Run, bytes_per_cell: float) -> Grid:
    """From the parameters ROWS, COLUMNS and CELL_SIZE."""
    rows, columns, size = run.integer("ROWS"), run.integer("COLUMNS"), run.number("CELL_SIZE")
    check_grid_size(run.label("OUTPUT"), rows, columns, bytes_per_cell)
    affine = Affine(MIDDLE[0], size, 0, MIDDLE[1], 0, -size)
    affine = affine.starting_at(-(columns // 2), -(rows // 2))
    crs = QgsCoordinateReferenceSystem(CRS)
    return Grid(affine, crs, flat_ground((rows, columns), affine), run.context.transformContext())
