import gis
import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProject

import zonewright


@pytest.fixture(scope="session", autouse=True)
def plugin():
    application = QgsApplication([], False)
    application.initQgis()
    loaded = zonewright.classFactory(None)
    loaded.initProcessing()
    yield loaded
    QgsProject.instance().clear()
    loaded.unload()
    _keep.append(application)


_keep = []  # Freeing the application before the layers that tests still hold would crash.


@pytest.fixture
def sea(tmp_path):
    """12 rows and 14 columns of 1 km, all with data."""
    return gis.raster(tmp_path / "sea.tif", np.ones((12, 14)))


@pytest.fixture
def feasible(tmp_path, sea):
    """Runs `feasiblearea`. Gives the feasible cells and the log."""

    def run(**parameters):
        results = gis.run(
            "feasiblearea", **{"INTEREST": sea, **parameters}, OUTPUT="TEMPORARY_OUTPUT"
        )
        mask = gis.read(results["OUTPUT"])
        assert set(np.unique(mask)) <= {0, 1}
        assert mask.sum() == results["FEASIBLE_CELLS"]
        return mask == 1, results["log"]

    return run
