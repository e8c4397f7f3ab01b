"""Stands in the toolbox for an algorithm that cannot load, and says what to do."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

from .framework.toolbox_entry import ToolboxEntry
from .framework.translation import tr


def advice() -> str:
    return tr(
        "This QGIS lacks SciPy, which Zonewright needs. To get it, run Check the setup "
        "(zonewright:checksetup) with INSTALL."
    )


class Unavailable(ToolboxEntry):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def name(self) -> str:
        return self._name

    def createInstance(self) -> Unavailable:
        return Unavailable(self._name)

    def shortHelpString(self) -> str:
        return advice()

    def definitions(self) -> list[Any]:
        return []

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        raise QgsProcessingException(advice())
