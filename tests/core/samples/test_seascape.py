from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from zonewright.core.control import Control
from zonewright.core.samples.interest import InterestKind
from zonewright.core.samples.seascape import SeascapeRecipe, generate_seascape
from zonewright.core.space.shape import measure


def generate(**recipe):
    return generate_seascape(SeascapeRecipe(**recipe), Control())


@pytest.mark.parametrize("seed", range(8))
def test_the_layout(seed):
    sea = generate(rows=30 + seed, columns=70, ports=10, lanes=8, wind_farms=5, seed=seed)
    mainland = np.isnan(sea.interest)
    assert mainland[-1].all() and mainland[:, -1].all() and not mainland[:-1, :-1].any()
    assert sea.ports.sum() == (sea.ports & mainland).sum() == 10
    assert (ndimage.label(sea.wind_farms)[1], ndimage.label(sea.protected_areas)[1]) == (5, 3)
    assert not (sea.lanes & (sea.wind_farms | mainland)).any()
    routes, count = ndimage.label(sea.lanes | sea.ports, np.ones((3, 3)))
    assert all((sea.ports & (routes == each)).sum() >= 2 for each in np.unique(routes[sea.lanes]))
    assert count < 10
    assert set(np.unique(sea.interest[~mainland])) == {1, 2, 3, 4, 5, 6}


@pytest.mark.parametrize("kind", list(InterestKind)[1:7])
@pytest.mark.parametrize("seed", range(3))
def test_planted_areas_are_of_their_kind(kind, seed):
    sea = generate(kind=kind, seed=seed)
    assert sea.planted.max() == (3 if "SEVERAL" in kind.name else 1)
    assert ((sea.interest == 6) == (sea.planted > 0)).all()
    others = sea.ports | sea.lanes | sea.protected_areas | sea.wind_farms
    assert ndimage.distance_transform_edt(~others)[sea.planted > 0].min() >= 3
    for number in range(1, sea.planted.max() + 1):
        shape = measure(sea.planted == number)
        if "VERY" in kind.name:
            assert (shape.parts, shape.holes) == (1, 0) and shape.ndc > 0.5
        elif "NOT" in kind.name:
            assert shape.parts > 1 and shape.holes > 1 and shape.ndc <= 0
        else:
            assert (shape.parts, shape.holes) == (1, 1) and 0 < shape.ndc <= 0.5


def test_the_smooth_kind_is_smooth():
    interest = generate(kind=InterestKind.SMOOTH).interest[:-1, :-1]
    assert 1 <= interest.min() < interest.max() <= 6
    assert np.corrcoef(interest[1:].ravel(), interest[:-1].ravel())[0, 1] > 0.9


def test_the_seed_decides_the_sea():
    recipe = SeascapeRecipe(kind=InterestKind.SEVERAL_COMPACT)
    first, again, other = (
        generate_seascape(replace(recipe, seed=seed), Control()).interest for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again, equal_nan=True)
    assert not np.array_equal(first, other, equal_nan=True)
