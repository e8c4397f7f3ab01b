"""Reads several bands at once from a file that holds all the bands of a cell together."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import gdal

MOST_BYTES = 2**26  # held at once
MANY_BANDS = 128  # From here on, GDAL no longer keeps the other bands of a block that it decodes.

Window = tuple[int, int, int, int]  # left, top, width and height


class ReadAhead:
    """Without it, each band would decode the whole file again."""

    def __init__(self) -> None:
        self._waiting: dict[tuple[int, Window], np.ndarray] = {}

    def band(self, dataset: Any, number: int, window: Window) -> np.ndarray | None:
        """None if it cannot be read."""
        if (number, window) not in self._waiting:
            self._waiting = self._from(number, dataset, window)
        found = self._waiting.pop((number, window), None)
        return dataset.GetRasterBand(number).ReadAsArray(*window) if found is None else found

    @staticmethod
    def _from(first: int, dataset: Any, window: Window) -> dict[tuple[int, Window], np.ndarray]:
        is_tiff = dataset.GetDriver().ShortName == "GTiff"  # Its bands are all of one type.
        is_interleaved = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "PIXEL"
        if not is_tiff or not is_interleaved or dataset.RasterCount < MANY_BANDS:
            return {}
        band = dataset.GetRasterBand(first)
        if (sample := band.ReadAsArray(0, 0, 1, 1)) is None:
            return {}
        kind, kind_in_numpy = band.DataType, sample.dtype
        count = MOST_BYTES // max(1, window[2] * window[3] * kind_in_numpy.itemsize)
        numbers = list(range(first, dataset.RasterCount + 1))[:count]
        if len(numbers) < 2 or gdal.DataTypeIsComplex(kind):
            return {}
        if (data := dataset.ReadRaster(*window, buf_type=kind, band_list=numbers)) is None:
            return {}
        bands = np.frombuffer(data, kind_in_numpy).reshape(len(numbers), window[3], window[2])
        return {(number, window): each for number, each in zip(numbers, bands)}
