"""Registers the Processing provider, in the QGIS window and in qgis_process."""

from __future__ import annotations

from qgis.core import QgsApplication

from .algorithms.provider import ZonewrightProvider


class ZonewrightPlugin:
    def __init__(self) -> None:
        self._provider: ZonewrightProvider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = ZonewrightProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
