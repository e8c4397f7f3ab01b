"""zonewright:checksetup"""

from __future__ import annotations

import platform
from importlib import import_module
from typing import Any

from qgis.core import Qgis, QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputString
from qgis.PyQt.QtCore import QTimer

from ..core.control import Control
from ..core.errors import Cancelled, Message, ZonewrightError
from ..core.solvers import packages
from ..core.solvers.installing import install
from .framework import parameters, profile
from .framework.run import Run
from .framework.toolbox_entry import ToolboxEntry, plain_errors
from .framework.translation import tr
from .unavailable import Unavailable


class CheckSetupAlgorithm(ToolboxEntry):
    """It must load without SciPy, since it is what installs that."""

    def name(self) -> str:
        return "checksetup"

    def shortHelpString(self) -> str:
        return tr(
            "Tries each solver on a small problem, lists what works, and can install what is "
            "missing. Many runs are much faster with a few free packages, and some builds of QGIS "
            "lack one that Zonewright needs."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.flag(
                "INSTALL",
                tr("Install the missing packages"),
                tr("Downloads them into your QGIS profile. Nothing that QGIS ships is changed."),
                False,
            ),
            QgsProcessingOutputString("SOLVERS", tr("The solvers that work")),
            QgsProcessingOutputString("MISSING", tr("The packages that are missing")),
        ]

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        run = Run(self, parameters, context, feedback)
        with plain_errors():
            if run.flag("INSTALL"):
                _install(run.control)
            return _checked(run.control)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """On the main thread. With SciPy installed, the other algorithms can now load."""
        provider = self.provider()
        listed = [] if provider is None else provider.algorithms()
        if any(isinstance(each, Unavailable) for each in listed) and packages.importable("scipy"):
            QTimer.singleShot(0, provider.refreshAlgorithms)  # It deletes those in use until then.
        return {}


def _checked(control: Control) -> dict[str, Any]:
    versions = [f"QGIS {Qgis.QGIS_VERSION}", f"Python {platform.python_version()}"]
    for name in filter(packages.importable, ("numpy", *packages.MODULES.values())):
        versions.append(f"{name} {getattr(import_module(name), '__version__', '')}".strip())
    control.note(Message("Found: {versions}.", versions=versions))
    lacking, working = packages.missing(), []
    if "scipy" not in lacking:
        from ..core.solvers.trial import working_solvers

        working = working_solvers(control)
    if working:
        control.note(Message("These solvers work: {names}.", names=working))
    else:
        control.warn(Message("No solver works yet, so no plan can be made."))
    if {"matplotlib", "Jinja2"} & set(lacking):
        control.warn(Message("Reports cannot be made yet."))
    if lacking:
        text = "These packages are missing: {names}. Run this again with INSTALL."
        control.warn(Message(text, names=lacking))
    return {"SOLVERS": ", ".join(working), "MISSING": ", ".join(lacking)}


def _install(control: Control) -> None:
    failures, wanted = [], packages.missing()
    for done, package in enumerate(wanted):
        control.progress(0.8 * done / len(wanted))
        control.note(Message("Installing {name}.", name=package))
        try:
            install(package, profile.packages_folder() / package, control)
        except Cancelled:
            raise
        except (ZonewrightError, OSError) as error:
            failures.append(
                Message("{name}: {why}", name=package, why=getattr(error, "message", error))
            )
    if failures:
        raise ZonewrightError(
            "These packages could not be installed: {failures}", failures=failures
        )
