import gis
import numpy as np
import pytest
from scipy import ndimage


def generate(**parameters):
    keys = ("OUTPUT", "COST", "LOCKED_OUT")
    files = dict.fromkeys(keys, "TEMPORARY_OUTPUT")
    results = gis.run("generatereserveproblem", ROWS=40, COLUMNS=50, **files, **parameters)
    return [gis.read(results[key]) for key in keys]


def test_the_seed_decides():
    first, again, other = generate(), generate(), generate(SEED=1)
    assert first[0].shape == (3, 40, 50) and first[2].sum() == 40
    assert first[1].min() >= 1 and first[1].max() <= 10
    assert all((a == b).all() and (a != c).any() for a, b, c in zip(first, again, other))


def test_amounts_follow_the_papers_formula():
    shore = {"EPICENTRES": 0, "PEAK": 7, "DISPERSION": 2}
    (mean, _, locked), noisy = generate(**shore, NOISE=0), generate(**shore)[0]
    distance = ndimage.distance_transform_edt(locked == 0)
    assert mean[0] == pytest.approx(7 * (1 - (distance / distance.max()) ** 2) * (locked == 0))
    ratio = noisy[mean > 0] / mean[mean > 0]
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.2), abs=0.01)


def test_each_epicentre_is_a_peak():
    assert (np.sum(generate(EPICENTRES=4, NOISE=0)[0] == 5, axis=(1, 2)) == 4).all()


def test_amounts_need_somewhere_to_fall_off_from():
    with pytest.raises(gis.Failed, match="Without epicentres"):
        generate(EPICENTRES=0, LOCKED_OUT_SHARE=0)
