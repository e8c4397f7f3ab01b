"""A raster's transform from columns and rows to map coordinates."""

from __future__ import annotations

from typing import Any, NamedTuple


class Affine(NamedTuple):
    """In GDAL's order."""

    x: float
    x_by_column: float
    x_by_row: float
    y: float
    y_by_column: float
    y_by_row: float

    def apply(self, columns: Any, rows: Any) -> tuple[Any, Any]:
        return (
            self.x + self.x_by_column * columns + self.x_by_row * rows,
            self.y + self.y_by_column * columns + self.y_by_row * rows,
        )

    def invert(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Columns and rows."""
        x, y = x - self.x, y - self.y
        size = self.x_by_column * self.y_by_row - self.x_by_row * self.y_by_column
        return (
            (self.y_by_row * x - self.x_by_row * y) / size,
            (self.x_by_column * y - self.y_by_column * x) / size,
        )

    def starting_at(self, column: float, row: float, across: int = 1, down: int = 1) -> Affine:
        """From another corner, and with −1, running the other way."""
        x, y = self.apply(column, row)
        return Affine(
            x,
            self.x_by_column * across,
            self.x_by_row * down,
            y,
            self.y_by_column * across,
            self.y_by_row * down,
        )
