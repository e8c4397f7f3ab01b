"""The optional packages that make runs fast, and their installation."""

from __future__ import annotations

import os
import re
import shutil
import subprocess  # nosec B404
import tempfile
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from ..control import Control
from ..errors import Message, ZonewrightError
from .child import python_program, search_path

REQUIREMENTS = Path(__file__).parents[2] / "resources" / "requirements.txt"
MODULES = {"pyscipopt": "pyscipopt", "highspy": "highspy", "PyMaxflow": "maxflow", "pulp": "pulp"}
FAST = ("pyscipopt", "highspy", "PyMaxflow")


def importable(module: str) -> bool:
    try:
        import_module(module)
    except (ImportError, OSError, ValueError):  # The last is a clash with NumPy's version.
        return False
    return True


def missing() -> list[str]:
    return [package for package, module in MODULES.items() if not importable(module)]


def advise_on_speed(control: Control) -> None:
    if lacking := [each for each in missing() if each in FAST]:
        text = (
            "Runs like this one are much faster with: {packages}. To install them, run Check the "
            "setup (zonewright:checksetup) with INSTALL."
        )
        control.warn(Message(text, packages=lacking))


def install(package: str, folder: Path, control: Control) -> None:
    """Into a folder of its own, and only if it then works. What it depends on comes with QGIS."""
    wanted = re.findall(rf"(?m)^{package}\b.*", REQUIREMENTS.read_text(encoding="utf-8"))
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
        staged = str(Path(scratch, package))
        options = ["--no-deps", "--only-binary=:all:", "--no-input", "--disable-pip-version-check"]
        _run(
            [*_pip(), "install", "--quiet", "--no-user", *options, "--target", staged, *wanted],
            [],
            control,
        )
        _run(["-c", f"import {MODULES[package]}"], [staged], control)
        shutil.rmtree(folder, ignore_errors=True)
        os.replace(staged, folder)


def _pip() -> list[str]:
    if find_spec("pip") is not None:
        return ["-m", "pip"]
    folders = [
        Path(os.__file__).parent / "ensurepip" / "_bundled",
        Path("/usr/share/python-wheels"),
    ]
    if wheels := [wheel for folder in folders for wheel in folder.glob("pip-*.whl")]:
        return [str(wheels[0] / "pip")]
    raise ZonewrightError("pip is missing. On Debian and Ubuntu, install the package python3-pip.")


def _run(arguments: list[str], first_paths: list[str], control: Control) -> None:
    with subprocess.Popen(  # noqa: S603 # nosec B603
        [python_program(), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, "PYTHONPATH": os.pathsep.join([*first_paths, search_path()])},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        output = b""
        while process.returncode is None:
            if control.cancelled():
                process.kill()
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=0.2)[0]
    control.check()
    if process.returncode:
        lines = output.decode(errors="replace").strip().splitlines()
        raise ZonewrightError("{why}", why=lines[-1] if lines else process.returncode)
