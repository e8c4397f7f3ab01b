"""Conditions of Windows and macOS, imitated. Those that need QGIS are in `algorithms/`."""

import ctypes
import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize

from zonewright.core import memory
from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.solvers import child, installing, mincut, processes
from zonewright.core.solvers.program import Program, Rows
from zonewright.core.solvers.solver import Solver
from zonewright.core.space import borders, footprint, outlines
from zonewright.core.space.units import UnitGraph


@pytest.fixture
def short_integers(monkeypatch):
    """NumPy 1 on Windows, where `int` and `arange` give 32 bits."""

    class Short:
        def __getattr__(self, name):
            return getattr(np, name)

        def arange(self, *limits, **more):
            values = np.arange(*limits, **more)
            return values.astype(np.int32) if values.dtype == np.int64 and not more else values

    for module in (outlines, borders, footprint):
        monkeypatch.setattr(module, "np", Short())
        monkeypatch.setattr(module, "int", np.int32, raising=False)


def squares(corners, count):
    """The last of `count` polygons; the others are empty."""
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], float)
    first = count - len(corners)
    rings = [(first + place, False, square + corner) for place, corner in enumerate(corners)]
    return outlines.Outlines.of(count, rings)


def test_many_polygons_on_a_large_grid_with_short_integers(short_integers):
    cover = squares([(900, 950)], 5000).cover((1000, 1000))
    assert [each.tolist() for each in cover.nonzero()] == [[4999], [950_900]]


def test_borders_between_many_polygons_with_short_integers(short_integers):
    """Two borders whose numbers, first·count + second, differ by 2³²."""
    count, square = 1 << 17, np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], float)
    rings = [
        (0, False, np.add(square * (1, 0.015), (0, 0.5))),  # Its border is too short to count.
        (1 << 15, False, np.add(square, (2.001, 0))),
        (count - 1, False, np.add(square, (1.001, 0.001))),
    ]
    shapes = outlines.Outlines.of(count, rings)
    graph = borders.graph_of(shapes, np.ones(len(shapes.starts)), 0.01, Control())
    between = graph.second < count
    assert list(zip(graph.first[between], graph.second[between])) == [(1 << 15, count - 1)]


@pytest.fixture
def no_proc(monkeypatch):
    monkeypatch.setitem(sys.modules, "psutil", None)
    monkeypatch.setattr(memory, "Path", lambda _: Path("/no such folder/file"))


def test_windows_tells_its_free_memory_without_psutil(no_proc, monkeypatch):
    def status(pointer):
        assert pointer.contents.length == 64  # the size of MEMORYSTATUSEX
        pointer.contents.free_physical = 5_000_000_000
        return 1

    system = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=status))
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", system, raising=False)
    with pytest.raises(ZonewrightError, match=r"6\.0 GB of memory; 5\.0 GB is free"):
        memory.check_grid_size("sea", 1000, 1000, 6000)


def test_macos_tells_its_memory_without_psutil(no_proc):
    assert 1e8 < memory.free_bytes() < math.inf


@pytest.mark.parametrize(
    "failure", [FileNotFoundError(), subprocess.TimeoutExpired("taskkill", 2), None]
)
def test_a_child_ends_though_taskkill_fails(monkeypatch, failure):
    def taskkill(command, **options):
        assert command[0] == "taskkill" and options["timeout"] < 10
        if failure:
            raise failure

    process = processes.start_python(["-c", "import time; time.sleep(600)"])
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "run", taskkill)
    processes.end(process)
    assert process.poll() is not None


@pytest.fixture
def no_wheels_in_children(monkeypatch, tmp_path):
    """A signed build for macOS, whose separate Python refuses extension modules."""
    program = tmp_path / "python"
    program.write_text("#!/bin/sh\necho 'different Team IDs'\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setattr(processes, "python_program", lambda: str(program))


@pytest.mark.skipif(not hasattr(optimize, "milp"), reason="this SciPy has no solver")
def test_scipy_solves_in_this_process_if_a_child_cannot(
    no_wheels_in_children, no_optional_packages
):
    ones = np.ones(3)
    program = Program(
        np.array([6.0, 5, 4]), Rows.of([[5, 4, 3]], upper=7), 0 * ones, ones, ones > 0, True
    )
    with Solver() as solver:
        assert solver.solve(program, Control()).objective == 9


def test_a_cut_is_made_in_this_process_if_a_child_cannot(no_wheels_in_children, monkeypatch):
    monkeypatch.setattr(mincut, "MOST_AT_HAND", {True: 0, False: 0})
    graph, warnings = UnitGraph.of_cells(np.ones((1, 3), bool)), []
    control = Control(warn=warnings.append)
    with mincut.MinCut(graph, control) as cutter:
        selected, _ = cutter.cut(np.array([9, 1, 9, -math.inf]), 1.0, control)
    assert selected.tolist() == [True, True, True, False] and len(warnings) == 1


def test_a_child_that_never_answers_is_not_waited_for(monkeypatch, tmp_path):
    (tmp_path / "__main__.py").write_text("import time; time.sleep(600)")
    monkeypatch.setattr(child, "WORKER", tmp_path)
    cutter = child.Child()
    assert cutter.cut((1,), np.ones(1), None, Control().within(0.2)) is None


@pytest.fixture
def offered(monkeypatch, tmp_path):
    """Installs a package of the given source. Only its download is stood in for."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setitem(installing.MODULES, "trial", "trial_module")
    run = installing._run

    def install(source):
        def fetch_or_run(arguments, *more):
            if "--target" not in arguments:
                return run(arguments, *more)
            folder = Path(arguments[arguments.index("--target") + 1])
            (folder / "trial_module.py").write_text(source)

        monkeypatch.setattr(installing, "_run", fetch_or_run)
        installing.install("trial", tmp_path / "packages" / "trial", Control())

    yield install
    sys.modules.pop("trial_module", None)


def test_a_package_stays_if_qgis_can_import_it_though_a_child_cannot(
    offered, no_wheels_in_children
):
    offered("WORKS = True")
    assert sys.modules["trial_module"].WORKS


@pytest.mark.parametrize(
    "source", ["raise ImportError('wrong processor')", "import os; os.abort()"]
)
def test_a_package_that_nothing_can_import_is_removed(offered, tmp_path, source):
    with pytest.raises(ZonewrightError):
        offered(source)
    assert not list((tmp_path / "packages").iterdir())
