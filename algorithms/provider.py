"""The Processing provider."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

ICON = str(Path(__file__).parents[1] / "resources" / "icon.svg")


class ZonewrightProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "zonewright"

    def name(self) -> str:
        return "Zonewright"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        pass
