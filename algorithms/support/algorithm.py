"""The base of every algorithm."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ...core.errors import ZonewrightError
from ...core.proof import Status
from ...core.solvers.packages import advise_on_speed
from .run import Run
from .text import render, tr
from .writing.outputs import Outputs

ICONS = Path(__file__).parents[2] / "resources" / "icons"
SLOW_SECONDS = 10

# Computes and writes, off the main thread. Gives the outputs that are not files.
Work = Callable[[Outputs], dict[str, Any]]


class Algorithm(QgsProcessingAlgorithm):
    def definitions(self) -> list[Any]:
        """The parameters and outputs."""
        raise NotImplementedError

    def plan(self, run: Run) -> Work:
        """Checks the settings and takes hold of the layers, on the thread that owns them."""
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()

    def group(self) -> str:
        groups = {
            "zoning": tr("Zoning"),
            "reserves": tr("Reserves"),
            "sites": tr("Sites"),
            "setup": tr("Setup"),
            "samples": tr("Sample data"),
        }
        return groups[self.groupId()]

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.groupId()}.svg")

    def initAlgorithm(self, configuration: object = None) -> None:
        for definition in self.definitions():
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)
            else:
                self.addParameter(definition)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Catches mistakes while the dialog is still open."""
        acceptable, why = super().checkParameterValues(parameters, context)
        try:
            if acceptable:
                with _plain_errors():
                    self.plan(Run(self, parameters, context, QgsProcessingFeedback()))
        except QgsProcessingException as error:
            return False, str(error)
        return acceptable, why

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        # QGIS reports a failure here without its cause, so it is kept for `processAlgorithm`.
        self._prepared: tuple[Run, Work] | QgsProcessingException
        try:
            with _plain_errors():
                run = Run(self, parameters, context, feedback)
                self._prepared = (run, self.plan(run))
        except QgsProcessingException as error:
            self._prepared = error
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        prepared = self._prepared
        del self._prepared  # It holds the layers' files open.
        if isinstance(prepared, QgsProcessingException):
            raise prepared
        run, work = prepared
        run.context = context  # Each thread has a context of its own.
        with _plain_errors(), Outputs(run) as outputs:
            results = work(outputs)
        run.control.progress(1.0)
        if self.outputDefinition("SECONDS") is not None:
            results["SECONDS"] = run.seconds
            if run.seconds > SLOW_SECONDS or results["STATUS"] == Status.TIME_LIMIT.value:
                advise_on_speed(run.control)
        return {**outputs.results, **results}


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except ZonewrightError as error:
        raise QgsProcessingException(render(error.message)) from None
    except MemoryError:
        message = tr("The memory ran out. Resample the layers to larger cells, or clip them.")
        raise QgsProcessingException(message) from None
