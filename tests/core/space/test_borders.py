import numpy as np
import pytest

from zonewright.core.control import Control
from zonewright.core.space.borders import graph_of
from zonewright.core.space.outlines import Outlines
from zonewright.core.space.units import UnitGraph


def box(left, top, right, bottom):
    return np.array(
        [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], float
    )


def graph(rings, tolerance=0.01):
    rings = [each if isinstance(each, tuple) else (n, False, each) for n, each in enumerate(rings)]
    outlines = Outlines.of(1 + max(each[0] for each in rings), rings)
    lengths = np.hypot(*(outlines.points[outlines.starts + 1] - outlines.points[outlines.starts]).T)
    return graph_of(outlines, lengths, tolerance, Control())


def borders(found):
    return dict(zip(zip(found.first.tolist(), found.second.tolist()), found.length.tolist()))


def by_gap(found):
    """Each gap's borders, whatever its number."""
    gaps = {}
    for (unit, node), length in borders(found).items():
        if node > found.outside:
            gaps.setdefault(node, []).append((unit, round(length)))
    return sorted(map(sorted, gaps.values()))


@pytest.mark.parametrize("seed", range(10))
def test_squares_have_the_graph_of_their_raster(seed):
    inside = np.random.default_rng(seed).random((8, 9)) < 0.7
    squares = [box(c, r, c + 1, r + 1)[:: 1 - 2 * (c % 2)] for r, c in np.argwhere(inside)]
    found, wanted = graph(squares), UnitGraph.of_cells(inside)
    inner = [{k: v for k, v in borders(e).items() if k[1] <= e.outside} for e in (found, wanted)]
    assert inner[0] == inner[1] and by_gap(found) == by_gap(wanted)


@pytest.mark.parametrize("seed", range(5))
def test_slivers_and_small_overlaps_change_no_neighbour(seed):
    random, inside = np.random.default_rng(seed), np.ones((6, 6), bool)
    inside[2, 3] = False
    squares = [
        box(c, r, c + 1, r + 1) + random.uniform(-0.003, 0.003, (5, 2))
        for r, c in np.argwhere(inside)
    ]
    found = graph([np.vstack([each[:4], each[:1]]) for each in squares])
    assert borders(found) == pytest.approx(borders(UnitGraph.of_cells(inside)), abs=0.03)


def test_a_long_side_is_shared_with_several_neighbours():
    found = graph([box(0, 0, 10, 1), box(1, 1, 3, 2), box(3, 1, 7.5, 2), box(10, 1, 11, 2)])
    wanted = {(0, 1): 2, (0, 2): 4.5, (1, 2): 1, (0, 4): 15.5, (1, 4): 3, (2, 4): 5.5, (3, 4): 4}
    assert borders(found) == pytest.approx(wanted)


def test_an_island_in_a_lake_borders_on_the_lake():
    rings = [(0, False, box(0, 0, 5, 5)), (0, True, box(1, 1, 4, 4)), (1, False, box(2, 2, 3, 3))]
    assert borders(graph(rings)) == pytest.approx({(0, 2): 20, (0, 3): 12, (1, 3): 4})


def test_cells_are_shared_out_by_area():
    triangle = np.array([(0, 0), (2, 0), (0, 2), (0, 0)], float)
    rings = [(0, False, triangle), (1, False, box(-3, 0.5, 9, 7)), (1, True, box(1, 1, 2.5, 2))]
    cover = Outlines.of(2, rings).cover((2, 4)).toarray()
    assert np.allclose(cover, [[1, 0.5, 0, 0, 0.5, 0, 0, 0], [0.5] * 4 + [1, 0, 0.5, 1]])
