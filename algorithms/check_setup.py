"""zonewright:checksetup"""

from __future__ import annotations

import platform
from importlib import import_module
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsProcessingOutputString

from ..core.control import Control
from ..core.errors import Cancelled, Message, ZonewrightError
from ..core.solvers import packages
from ..core.solvers.program import Program, Rows
from ..core.solvers.solver import Choice, Solver
from .support import parameters, profile
from .support.algorithm import Algorithm, Work
from .support.run import Run
from .support.text import tr
from .support.writing.outputs import Outputs


class CheckSetupAlgorithm(Algorithm):
    def name(self) -> str:
        return "checksetup"

    def displayName(self) -> str:
        return tr("Check the setup")

    def groupId(self) -> str:
        return "setup"

    def shortHelpString(self) -> str:
        return tr(
            "Tries each solver on a small problem, and lists what works. Every algorithm runs with "
            "what QGIS ships, and many run much faster with a few free packages."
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
            QgsProcessingOutputString("MISSING", tr("The optional packages that are missing")),
        ]

    def plan(self, run: Run) -> Work:
        install, control = run.flag("INSTALL"), run.control

        def work(outputs: Outputs) -> dict[str, Any]:
            if install:
                _install(control)
            versions = [f"QGIS {Qgis.QGIS_VERSION}", f"Python {platform.python_version()}"]
            for name in ("numpy", "scipy", "matplotlib", "jinja2", *packages.MODULES.values()):
                if packages.importable(name):
                    versions.append(
                        f"{name} {getattr(import_module(name), '__version__', '')}".strip()
                    )
                elif name in ("matplotlib", "jinja2"):
                    control.warn(Message("Reports cannot be made without {name}.", name=name))
            control.note(Message("Found: {versions}.", versions=versions))
            working = list(filter(None, (_tried(each, control) for each in list(Choice)[1:])))
            control.note(Message("These solvers work: {names}.", names=working))
            if lacking := packages.missing():
                text = "These optional packages are missing: {names}. Run this again with INSTALL."
                control.warn(Message(text, names=lacking))
            return {"SOLVERS": ", ".join(working), "MISSING": ", ".join(lacking)}

        return work


def _install(control: Control) -> None:
    failures, wanted = [], packages.missing()
    for done, package in enumerate(wanted):
        control.progress(0.8 * done / len(wanted))
        control.note(Message("Installing {name}.", name=package))
        try:
            packages.install(package, profile.packages_folder() / package, control)
        except Cancelled:
            raise
        except (ZonewrightError, OSError) as error:
            failures.append(
                Message("{name}: {why}", name=package, why=getattr(error, "message", error))
            )
    profile.use_packages()
    if failures:
        raise ZonewrightError(
            "These packages could not be installed: {failures}", failures=failures
        )


def _tried(choice: Choice, control: Control) -> str | None:
    """The solver's name, if it solves a knapsack whose relaxation is not whole."""
    weights, ones = np.array([5.0, 4.0, 3.0]), np.ones(3)
    program = Program(weights + 1, Rows.of(weights[None], upper=6), 0 * ones, ones, ones > 0, True)
    try:
        with Solver(choice) as solver:
            return (
                solver.name
                if solver.solve(program, control.within(30).quiet()).objective == 6
                else None
            )
    except Cancelled:
        raise
    except ZonewrightError:
        return None
