import numpy as np
import pytest
from every_reserve import Tiny

from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.proof import Proof
from zonewright.core.reserve.check import checked
from zonewright.core.reserve.problem import Rules, Solution

RING_AND_CELL = np.array([[1, 1, 1, 0, 1], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]], bool)
RING = RING_AND_CELL & (np.arange(5) < 4)
NONE = RING & False


def check(selected, rules=None, target=1, locks=(NONE, NONE), objective=None, bound=0):
    tiny = Tiny(np.ones((3, 5)), np.ones((1, 3, 5)), [target], *locks, 0.0, rules or Rules())
    proof = Proof.of(objective or selected.sum(), bound, 0, 0)
    return checked(tiny.problem(), Solution(np.append(selected, False), proof), Control())


def test_measures():
    found = check(RING, Rules(True, max_radius=4, max_perimeter=16), target=8)
    assert (found.cells, found.perimeter, found.parts, found.holes, found.radius) == (
        8,
        16,
        1,
        1,
        4,
    )
    assert check(RING_AND_CELL).radius is None


@pytest.mark.parametrize(
    ("fault", "selected", "case"),
    [
        ("misses a target", RING, {"target": 8.00001}),
        ("locked in", RING, {"locks": (RING_AND_CELL, NONE)}),
        ("locked out", RING, {"locks": (NONE, RING)}),
        ("one piece", RING_AND_CELL, {"rules": Rules(connected=True)}),
        ("one piece", RING_AND_CELL, {"rules": Rules(max_radius=9)}),
        ("hole", RING, {"rules": Rules(no_holes=True, allow_islands=True)}),
        ("radius", RING, {"rules": Rules(max_radius=3)}),
        ("perimeter", RING, {"rules": Rules(max_perimeter=15.9)}),
        ("misreported", RING, {"objective": 7.9}),
        ("own bound", RING, {"bound": 8.1}),
    ],
)
def test_each_fault_is_caught(fault, selected, case):
    with pytest.raises(ZonewrightError, match=fault):
        check(selected, **case)
