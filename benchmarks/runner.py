"""A QGIS that stays open and runs algorithms on request, from this checkout or another.

It uses only the released interface, so it can time any release. Start-up is not counted.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any


class Runner:
    """A context manager."""

    def __init__(self, checkout: Path, script: str = __file__, *arguments: str) -> None:
        self._process = subprocess.Popen(
            [str(checkout / "scripts/python"), script, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
        )

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def run(self, algorithm: str, parameters: Mapping[str, Any], **more: object) -> dict[str, Any]:
        """The algorithm's results. For a run that fails, `STATUS` is "failed"."""
        request = {"algorithm": algorithm, "parameters": parameters, **more}
        print(json.dumps(request, default=str), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def answer(request: dict[str, Any]) -> dict[str, Any]:
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    name = f"zonewright:{request['algorithm']}"
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(name)
    parameters = {"OUTPUT": "TEMPORARY_OUTPUT", **request["parameters"]}
    results, succeeded = algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback())
    return results if succeeded else {"STATUS": "failed"}


def serve(answer: Any = answer) -> None:
    from qgis.core import QgsApplication

    import zonewright

    application = QgsApplication([], False)
    application.initQgis()
    plugin = zonewright.classFactory(None)
    plugin.initProcessing()
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line)), default=lambda _: None), flush=True)
    os._exit(0)  # QGIS may crash as it frees the layers that it still holds.


if __name__ == "__main__":
    serve()
