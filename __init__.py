"""Zonewright: proven-optimal spatial planning in QGIS Processing."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .plugin import ZonewrightPlugin


def classFactory(iface: object) -> ZonewrightPlugin:
    # Imported here so that `core` can be used where there is no QGIS.
    from .plugin import ZonewrightPlugin

    return ZonewrightPlugin(iface)
