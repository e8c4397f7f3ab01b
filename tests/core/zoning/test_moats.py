import numpy as np
from brute_force import every_zone
from hypothesis import given, settings
from hypothesis import strategies as st

from zonewright.core.control import Control
from zonewright.core.zoning.problem import ZoningProblem
from zonewright.core.zoning.search.moats import grow_moats

SEA = np.pad(np.ones((3, 4), bool), 1)
ZONES = [
    [row * 6 + column for row, column in cells]
    for cells, _, _ in every_zone(ZoningProblem(SEA * 1.0, SEA, 1, 1, 12))
]


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.booleans())
def test_no_connected_zone_beats_the_moats(seed, whole):
    random = np.random.default_rng(seed)
    values = random.normal(-0.7, 2, SEA.shape)
    weights = np.where(SEA, np.round(values) if whole else values, -np.inf)
    root = int(random.choice(np.flatnonzero(SEA)))
    rooted, free = grow_moats(weights, root, Control()), grow_moats(weights, None, Control())
    for zone in ZONES:
        total = weights.flat[zone].sum()
        assert total <= free.ceilings[zone].min() + 1e-9
        assert root not in zone or total <= rooted.weights[zone].sum() + 1e-9


def test_a_rich_cell_behind_a_wall_pays_for_the_wall():
    weights = np.pad([[1.0, -3, -3, 4, -1, 5]], 1, constant_values=-np.inf)
    assert np.maximum(grow_moats(weights, 9, Control()).weights, 0).sum() == 1 - 3 - 3 + 4 - 1 + 5
