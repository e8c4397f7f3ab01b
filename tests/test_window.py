import json
import subprocess

from fresh_profile import Profile
from gis import ROOT


def test_from_the_zip_to_styled_layers_in_the_real_window(tmp_path):
    subprocess.run([ROOT / "scripts/package", tmp_path / "zonewright.zip"], check=True)
    options = ["--nologo", "--noversioncheck", "--profiles-path", tmp_path]
    options += ["--code", ROOT / "tests/in_the_window.py"]
    screen = ["--auto-servernum", "--server-args=-screen 0 1600x1000x24"]
    done = Profile(tmp_path).call("xvfb-run", *screen, "qgis", *options, QT_QPA_PLATFORM="xcb")
    assert done.returncode == 0, done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    assert seen["zoneactivity"] == {"Zones": "categorizedSymbol", "Pareto table": None}
    assert seen["designreserve"] == {
        "Reserve": "categorizedSymbol",
        "Selection frequency": "singlebandpseudocolor",
        "Target table": None,
        "Portfolio table": None,
    }
    assert seen["too_wide"] == []
    assert seen["batch"] == [4, 6]
    assert (seen["unloaded"], seen["reloaded"]) == ([False, 0], [True, 1])
