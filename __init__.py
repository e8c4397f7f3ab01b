"""Zonewright: proven-optimal spatial planning in QGIS Processing."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .plugin import ZonewrightPlugin


def classFactory(iface: object) -> ZonewrightPlugin:
    if find_spec("scipy") is None:
        raise ImportError(
            "Zonewright needs SciPy. Add it with your QGIS installer, or for the Python that QGIS "
            "uses: python -m pip install --no-deps scipy"
        )
    # Imported here so that `core` can be used where there is no QGIS.
    from .plugin import ZonewrightPlugin

    return ZonewrightPlugin(iface)
