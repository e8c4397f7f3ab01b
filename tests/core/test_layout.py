import subprocess
import sys


def test_core_never_imports_qgis():
    program = """
import importlib, pkgutil, sys
sys.modules.update(qgis=None, PyQt5=None, PyQt6=None, osgeo=None)
import zonewright.core as core
for module in pkgutil.walk_packages(core.__path__, "zonewright.core."):
    print(importlib.import_module(module.name).__name__)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "zonewright.core.zoning.solve" in done.stdout
