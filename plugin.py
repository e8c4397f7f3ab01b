"""Registers the Processing provider, in the QGIS window and in qgis_process."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject

from .algorithms.framework.compat import QAction
from .algorithms.framework.profile import use_packages
from .algorithms.framework.translation import tr
from .algorithms.provider import ZonewrightProvider
from .algorithms.sample_project import load_sample
from .algorithms.unavailable import advice
from .core.solvers.packages import importable

MENU = "&Zonewright"


class ZonewrightPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface  # None without a window
        self._provider: ZonewrightProvider | None = None
        self._action: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            use_packages()
            self._provider = ZonewrightProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._action = QAction(tr("Open the sample project"), self._iface.mainWindow())
        self._action.triggered.connect(self._open_sample)
        self._iface.addPluginToMenu(MENU, self._action)

    def unload(self) -> None:
        if self._action is not None:
            self._iface.removePluginMenu(MENU, self._action)
            self._action.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._action = None

    def _open_sample(self) -> None:
        import processing

        if not importable("scipy"):
            self._iface.messageBar().pushWarning("Zonewright", advice())
            processing.execAlgorithmDialog("zonewright:checksetup", {"INSTALL": True})
        elif self._iface.newProject(True):  # It asks first, if there is unsaved work.
            parameters = load_sample(QgsProject.instance())
            self._iface.zoomFull()
            dialog = processing.createAlgorithmDialog("zonewright:zoneactivity", parameters)
            dialog.show()  # Both calls, as the toolbox makes them: it is then not modal.
            dialog.exec()
