"""The Processing provider."""

from __future__ import annotations

from importlib import import_module

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.solvers.packages import importable
from .catalogue import CATALOGUE
from .framework.toolbox_entry import ICONS, ToolboxEntry
from .unavailable import Unavailable


def algorithms() -> list[ToolboxEntry]:
    """Without SciPy only Check the setup works, and each of the others says so."""
    has_scipy, found = importable("scipy"), []
    for name, entry in CATALOGUE.items():
        if has_scipy or name == "checksetup":
            module = import_module(f".{entry.module}", __package__)
            found.append(getattr(module, entry.module.title().replace("_", "") + "Algorithm")())
        else:
            found.append(Unavailable(name))
    return found


class ZonewrightProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "zonewright"

    def name(self) -> str:
        return "Zonewright"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(ICONS / "zonewright.svg")

    def loadAlgorithms(self) -> None:
        for algorithm in algorithms():
            self.addAlgorithm(algorithm)
