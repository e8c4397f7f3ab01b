"""Refuses a grid that is too large, before anything is read."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from pathlib import Path

from .errors import ZonewrightError

MAX_CELLS = 100_000_000


def check_grid_size(name: str, rows: int, columns: int, bytes_per_cell: float) -> None:
    cells = rows * columns
    size = {"name": name, "rows": rows, "columns": columns, "cells": cells}
    if cells > MAX_CELLS:
        raise ZonewrightError(
            'The grid of "{name}" has {columns} × {rows} = {cells:,} cells, and the most is '
            "100 million. Resample it to larger cells, or clip it.",
            **size,
        )
    needed, free = cells * bytes_per_cell, free_bytes()
    if needed > free:
        raise ZonewrightError(
            'The grid of "{name}" has {columns} × {rows} = {cells:,} cells, which need about '
            "{needed:.1f} GB of memory; {free:.1f} GB is free. Resample it to larger cells, or "
            "clip it.",
            needed=needed / 1e9,
            free=free / 1e9,
            **size,
        )


def free_bytes() -> float:
    """Infinite where the system does not tell."""
    free = math.inf
    with suppress(OSError):
        if found := re.search(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text()):
            free = 1024 * int(found[1])
    with suppress(OSError, ValueError):  # A container may allow less than the machine has.
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if math.isinf(free):
        with suppress(ImportError):
            import psutil

            free = psutil.virtual_memory().available
    return free
