import numpy as np
import pytest

from zonewright.core.space.shape import Shape, measure


@pytest.mark.parametrize(
    "rows, expected",
    [
        ("#", Shape(1, 4, 1, 0, 1)),
        ("### ### ###", Shape(9, 12, 1, 0, 1)),
        ("####", Shape(4, 10, 1, 0, 0)),
        ("### #.# ###", Shape(8, 16, 1, 1, 1 / (9 - 2 * 8**0.5))),
        (".#. #.# .#.", Shape(4, 16, 4, 1, -3)),
    ],
)
def test_measures(rows, expected):
    found = measure(np.array([list(row) for row in rows.split()]) == "#")
    assert vars(found) == pytest.approx(vars(expected))
