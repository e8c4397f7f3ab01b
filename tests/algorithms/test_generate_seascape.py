import gis
import numpy as np
import pytest
from gis import Failed, read, rows_of


def generate(folder, **parameters):
    keys = ("OUTPUT", "PORTS", "LANES", "RESTRICTED", "PLANTED")
    return gis.run("generateseascape", **{key: folder / f"{key}.tif" for key in keys}, **parameters)


def test_zoning_a_generated_sea_finds_its_planted_area(tmp_path):
    sea = generate(tmp_path, ROWS=40, COLUMNS=60, KIND=1, CELL_SIZE=500, SEED=4)
    assert read(sea["OUTPUT"]).shape == (40, 60)
    assert read(sea["PORTS"]).sum() == 6
    assert set(np.unique(read(sea["RESTRICTED"]))) == {0, 1, 2}
    masks = {key: [sea[key]] for key in ("PORTS", "LANES", "RESTRICTED")}
    outputs = {"OUTPUT": tmp_path / "z.gpkg", "OUTPUT_RASTER": tmp_path / "z.tif"}
    gis.run("zoneactivity", INTEREST=sea["OUTPUT"], METHOD=1, LAMBDAS="0.75", **masks, **outputs)
    assert read(sea["PLANTED"])[read(tmp_path / "z.tif") == 1].all()
    assert rows_of(tmp_path / "z.gpkg")[0]["area_km2"] == 20 * 0.25


@pytest.mark.parametrize(
    "parameters, cause",
    [
        ({"ROWS": 6, "COLUMNS": 6, "KIND": 4}, "no room to plant"),
        ({"PORT_COUNT": 1}, "needs two ports"),
        ({"PORT_COUNT": 500}, "too few for 500 ports"),
        ({"ROWS": 20_000, "COLUMNS": 20_000}, "400,000,000 cells"),
    ],
)
def test_what_cannot_be_generated_is_named(tmp_path, parameters, cause):
    with pytest.raises(Failed, match=cause):
        generate(tmp_path, **parameters)
    assert not list(tmp_path.iterdir())
