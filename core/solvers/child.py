"""Runs the back ends that cannot be interrupted in a child process, which can be ended."""

from __future__ import annotations

import io
import json
import math
import os
import queue
import shutil
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..arrays import Floats, Mask
from ..control import Control
from ..errors import Message, ZonewrightError
from .program import FEASIBILITY_TOLERANCE, Outcome, Program, Result, Settings, with_cutoff_row

WORKER = Path(__file__).parent / "worker"
POLL_SECONDS = 0.05
GRACE_SECONDS = 1.5  # for a solver that has hit its time limit to hand over what it has


class Child:
    """Starts on first use. Requests and answers are lines of JSON; arrays go through a file."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._answers: queue.Queue[str | None] = queue.Queue()
        self._folder = ""

    def offers(self, name: str) -> bool:
        answer = self._ask(name, {"probe": True}, Control().within(60), None)
        return answer is not None and "error" not in answer

    def export(self, program: Program, names: list[str], path: Path, control: Control) -> None:
        self._store(program, names=np.array(names))
        answer = self._ask("PuLP", {"export": str(path.resolve())}, control, None)
        control.check()
        if answer is None or "error" in answer:
            raise ZonewrightError(
                "The model could not be exported: {reason}. Exporting needs the package pulp. "
                "Install it with Check the setup (zonewright:checksetup).",
                reason=(answer or {}).get("error", ""),
            )

    def solve(self, name: str, program: Program, settings: Settings, control: Control) -> Result:
        self._store(with_cutoff_row(program, settings.cutoff))
        request = {
            "gap": settings.gap,
            "seconds": control.seconds_left,
            "seed": settings.seed,
            "tolerance": FEASIBILITY_TOLERANCE,
        }
        answer = self._ask(name, request, control, settings)
        if answer is None:
            return Result(Outcome.STOPPED, -math.inf)
        if "error" in answer:
            raise ZonewrightError(
                "The solver {name} failed: {reason}", name=name, reason=answer["error"]
            )
        if answer["values"] is None:
            return Result(Outcome(answer["status"]), answer["bound"])
        values = np.array(answer["values"], dtype=float)[: len(program.objective)]
        return Result(Outcome(answer["status"]), answer["bound"], program.value(values), values)

    def cut(
        self, graph: tuple[Any, ...], gains: Floats, length: Floats | None, control: Control
    ) -> tuple[Mask, float] | None:
        """`graph` holds the arguments of `worker.cutting.Cutter`, and is the same each time."""
        if self._process is None:
            self._start()
            np.savez(Path(self._folder, "graph.npz"), *graph)
        np.save(Path(self._folder, "gains.npy"), gains)
        if length is not None:
            np.save(Path(self._folder, "length.npy"), length)
        answer = self._ask("cuts", {"length": length is not None}, control, None, grace=0.0)
        if answer is not None and "error" in answer:
            raise ZonewrightError(
                "The solver {name} failed: {reason}", name="maxflow", reason=answer["error"]
            )
        return (
            None if answer is None else (np.load(Path(self._folder, "cut.npy")), answer["rounding"])
        )

    def close(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        # The worker may have a solver of its own running.
        with suppress(OSError):
            if sys.platform == "win32":
                command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
                flags = subprocess.CREATE_NO_WINDOW
                subprocess.run(command, capture_output=True, creationflags=flags)  # noqa: S603 # nosec
            else:
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        if process.stdin is not None:
            with suppress(OSError):
                process.stdin.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _store(self, program: Program, **more: Any) -> None:
        self._start()
        matrix = program.rows.matrix
        extra = int(program.constant != 0)  # The constant goes in as a variable that is fixed at 1.
        np.savez(
            Path(self._folder, "program.npz"),
            objective=np.append(program.objective, [program.constant] * extra),
            lower=np.append(program.lower, np.ones(extra)),
            upper=np.append(program.upper, np.ones(extra)),
            integer=np.append(program.integer, np.zeros(extra, bool)),
            row_lower=program.rows.lower,
            row_upper=program.rows.upper,
            starts=matrix.indptr,
            columns=matrix.indices,
            weights=matrix.data,
            **more,
        )

    def _start(self) -> subprocess.Popen[str]:
        if self._process is None:
            python = python_program()
            self._folder = tempfile.mkdtemp(prefix="zonewright-")
            self._answers = queue.Queue()
            self._process = subprocess.Popen(  # noqa: S603 # nosec B603
                [python, str(WORKER)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=self._folder,
                env={**os.environ, "PYTHONPATH": search_path()},
                text=True,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            arguments = (self._process.stdout, self._answers)
            threading.Thread(target=_listen, args=arguments, daemon=True).start()
        return self._process

    def _ask(
        self,
        name: str,
        request: dict[str, Any],
        control: Control,
        settings: Settings | None,
        grace: float = GRACE_SECONDS,
    ) -> dict[str, Any] | None:
        """The worker's answer, or None if it had to be ended."""
        pipe: IO[str] = self._start().stdin or io.StringIO()
        with suppress(OSError):  # A worker that has died is noticed below.
            pipe.write(json.dumps({"solver": name, **request}) + "\n")
            pipe.flush()
        patience = Control().within(control.seconds_left + grace)
        while not control.cancelled() and not patience.expired():
            if settings is not None:
                settings.report(math.inf, -math.inf)
            with suppress(queue.Empty):
                line = self._answers.get(timeout=POLL_SECONDS)
                if line is None:
                    self.close()
                    return {"error": Message("its process ended without an answer")}
                return dict(json.loads(line))
        self.close()
        return None


def _listen(pipe: IO[str], answers: queue.Queue[str | None]) -> None:
    with pipe:
        for line in pipe:
            answers.put(line)
    answers.put(None)


def search_path() -> str:
    """So that another Python finds the packages that this one does."""
    return os.pathsep.join(os.path.abspath(path) for path in sys.path if path)


def python_program() -> str:
    """Inside QGIS, `sys.executable` may be QGIS itself."""
    running, prefix = Path(sys.executable), Path(sys.exec_prefix)
    versioned = "python{}.{}".format(*sys.version_info[:2])
    candidates = [prefix / "bin" / versioned, prefix / "python.exe"]
    candidates += [running.parent / name for name in (versioned, "bin/python3", "python3")]
    if running.name.lower().startswith("python"):
        candidates.insert(0, running)
    for candidate in candidates:
        if candidate.is_file():
            return str(candidate)
    raise ZonewrightError(
        "This solver runs in a separate Python, and none was found under {folder}. "
        "Install the package highspy or pyscipopt, and choose that solver.",
        folder=prefix,
    )
