"""Answers each request on standard input with a line on standard output."""

from __future__ import annotations

import json
import os
import sys
from importlib import import_module
from typing import Any

import numpy as np


def _program() -> dict[str, Any]:
    with np.load("program.npz") as stored:
        return dict(stored)


def main() -> None:
    # Solvers print. Keep the pipe to the parent for answers, and send the rest to standard error.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for line in sys.stdin:
        request = json.loads(line)
        try:
            backend = import_module("with_scipy" if request["solver"] == "SciPy" else "with_pulp")
            if request.get("probe"):
                answer = backend.probe(request["solver"])
            elif request.get("export"):
                answer = backend.export(_program(), request["export"])
            else:
                status, bound, values = backend.solve(_program(), request)
                answer = {"status": status, "bound": bound, "values": values}
        except Exception as error:  # Whatever it is, the user has to hear of it.
            answer = {"error": str(error) or type(error).__name__}
        answers.write(json.dumps(answer) + "\n")
        answers.flush()


if __name__ == "__main__":
    main()
