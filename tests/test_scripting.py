"""The examples of the manual's page on scripting, and the package that pip builds."""

import json
import os
import re
import subprocess
import sys

import pytest
from gis import ROOT

EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs/scripting.md").read_text(), re.S)
CONSOLE = """
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
import os, sys, zonewright
sys.path.append(os.path.join(application.pkgDataPath(), "python", "plugins"))
plugin = zonewright.classFactory(None)
plugin.initProcessing()
{example}
sys.stdout.flush()
os._exit(0)
"""
NO_QGIS = "import sys; sys.modules.update(qgis=None, osgeo=None, matplotlib=None, jinja2=None)\n"
pytestmark = pytest.mark.xdist_group("scripting")


def printed(program, **more):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, ROOT]
    subprocess.run(pip, check=True)
    return folder


def test_the_example_for_the_console_runs():
    (example,) = (each for each in EXAMPLES if "import processing" in each)
    assert re.search(r"(optimal|within_gap) [\d.]+ 1", printed(CONSOLE.format(example=example)))


@pytest.mark.parametrize("example", [each for each in EXAMPLES if "zonewright.core" in each])
def test_each_example_runs_from_the_package_without_qgis(installed, example):
    where = "\nimport zonewright.core; print(zonewright.core.__file__)"
    paths = [each for each in os.environ["PYTHONPATH"].split(":") if not each.endswith("plugins")]
    environment = {**os.environ, "PYTHONPATH": ":".join([str(installed), *paths])}
    *shown, path = printed(NO_QGIS + example + where, cwd=installed, env=environment).splitlines()
    assert shown and path.startswith(str(installed))


def test_the_extra_is_what_the_plugin_installs():
    extra = re.search(r"^fast = (.*)$", (ROOT / "pyproject.toml").read_text(), re.M)[1]
    lines = (ROOT / "resources/requirements.txt").read_text().splitlines()
    assert json.loads(extra) == [each for each in lines if not each.startswith("#")]
