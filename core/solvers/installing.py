"""Installs a package into a folder of its own, leaving all that QGIS ships as it is."""

from __future__ import annotations

import importlib
import os
import re
import shutil
import signal
import site
import subprocess  # nosec B404
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ..control import Control
from ..errors import Message, ZonewrightError
from ..folders import new_folder
from .packages import BASIC, MODULES, importable
from .processes import end, start_python

REQUIREMENTS = Path(__file__).parents[2] / "resources" / "requirements.txt"
PIP_OPTIONS = ("--quiet", "--no-user", "--no-input", "--disable-pip-version-check")
SECONDS_TO_FETCH = 1800  # SciPy's 40 MB, a few times over, on a poor line
SECONDS_TO_IMPORT = 120  # A virus scanner first reads every new file.
CRASHES = (-signal.SIGSEGV, -signal.SIGILL, -signal.SIGABRT, -signal.SIGFPE)
WINDOWS_CRASHES = 0xC0000000  # and above


class _Failed(ZonewrightError):
    crashed = False


def install(package: str, folder: Path, control: Control) -> None:
    """Keeps it only if it can then be imported."""
    module = MODULES[package]
    folder.parent.mkdir(parents=True, exist_ok=True)
    staged = new_folder(folder.parent, ".")
    try:
        arguments = ["install", *PIP_OPTIONS, "--only-binary=:all:", "--target", str(staged)]
        _run([*_pip(), *arguments, *_wanted(package)], [], control.within(SECONDS_TO_FETCH))
        for copy in staged.glob("numpy*"):  # A second NumPy would break GDAL.
            shutil.rmtree(copy)
        refusal = _refusal(module, staged, control)
        shutil.rmtree(folder, ignore_errors=True)
        os.replace(staged, folder)
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    use(folder)
    # In a signed build for macOS, QGIS may load a wheel that its own Python may not.
    if refusal is not None and not importable(module):
        sys.path[:] = [each for each in sys.path if Path(each) != folder]
        shutil.rmtree(folder, ignore_errors=True)
        raise refusal


def use(folder: Path) -> None:
    """It comes last on the path, so that it cannot replace what QGIS ships."""
    site.addsitedir(str(folder))
    importlib.invalidate_caches()


def _wanted(package: str) -> list[str]:
    if package in BASIC:  # pip then chooses the releases that suit QGIS's own NumPy.
        release = re.findall(r"\d+(?:\.\d+)*", np.__version__)[0]
        return [package] + [f"numpy=={release}"] * (package != "Jinja2")
    lines = re.findall(rf"(?m)^{package}\b.*", REQUIREMENTS.read_text(encoding="utf-8"))
    if package == "highspy" and not importable("typing_extensions"):
        lines.append("typing_extensions")
    return ["--no-deps", *lines]


def _refusal(module: str, folder: Path, control: Control) -> ZonewrightError | None:
    """Why another Python cannot import it. Raises if it crashes, as it would then crash QGIS."""
    try:
        _run(["-c", f"import {module}"], [str(folder)], control.within(SECONDS_TO_IMPORT))
    except _Failed as error:
        if error.crashed:
            raise
        return error
    return None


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
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process, output = start_python(arguments, first_paths, **pipes), None
    try:
        while output is None:
            if control.expired():
                raise ZonewrightError("{why}", why=Message("it took too long"))
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=0.2)[0]
    finally:
        if output is None:
            end(process)
    if code := process.returncode:
        lines = output.decode(errors="replace").strip().splitlines()
        error = _Failed("{why}", why=lines[-1] if lines else code)
        error.crashed = code in CRASHES or code >= WINDOWS_CRASHES
        raise error
