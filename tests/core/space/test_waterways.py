"""Distances by water, against the true shortest way round polygons."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csgraph

from zonewright.core.control import Control
from zonewright.core.space.coast import Coast
from zonewright.core.space.distances import Features
from zonewright.core.space.footprint import Shapes
from zonewright.core.space.ground import FlatGround
from zonewright.core.space.waterways import Waterways


def from_port(land, row, column, size=(1.0, 1.0)):
    point = Shapes.of([np.array([[column, row] * 2])])
    port = Features(np.array([[row, column]], int), 0, 1e9, point)
    ground = FlatGround(land.shape, (size[0], 0), (0, size[1]))
    ways = Waterways(Coast.of_grid(land), ground, [port], Control())
    return ways.distances(ways.starts[0], np.inf)


def is_blocked(one, other, boxes):
    points = one + np.linspace(0, 1, 3000)[:, None] * (other - one)
    return any(((points > e[:2] + 1e-9) & (points < e[2:] - 1e-9)).all(axis=1).any() for e in boxes)


@pytest.mark.parametrize("size", [(1, 1), (1, 2), (3, 1)])
def test_open_water_is_within_its_bound_of_the_straight_way(size):
    rows, columns = np.indices((61, 61)) - 30
    straight = np.hypot(size[0] * columns, size[1] * rows)
    found = from_port(np.zeros((61, 61), bool), 30.5, 30.5, size)
    assert (straight <= found + 1e-9).all() and (found <= 1.014 * straight).all()


@pytest.mark.parametrize("seed", range(6))
def test_a_way_round_islands_is_within_three_percent_of_the_visibility_graph(seed):
    random, land = np.random.default_rng(seed), np.zeros((120, 120), bool)
    boxes = []
    for top, left in itertools.product((10, 45, 80), repeat=2):
        corner = np.array([top, left]) + random.integers(0, 8, 2)
        boxes.append(np.append(corner, corner + random.integers(1, 26, 2)))
        land[boxes[-1][0] : boxes[-1][2], boxes[-1][1] : boxes[-1][3]] = True
    ends = np.argwhere(~land)[random.choice((~land).sum(), 13)] + 0.5
    corners = [(e[a], e[b]) for e in boxes for a in (0, 2) for b in (1, 3)]
    points = np.vstack([ends, corners])
    sight = np.zeros((len(points),) * 2)
    for a, b in itertools.combinations(range(len(points)), 2):
        if not is_blocked(points[a], points[b], boxes):
            sight[a, b] = np.hypot(*(points[a] - points[b]))
    true = csgraph.dijkstra(sight, directed=False, indices=0)[1:13]
    found = from_port(land, *ends[0])[tuple(ends[1:].astype(int).T)]
    assert (found >= true - 1e-9).all() and (found <= 1.03 * true).all()


@pytest.mark.parametrize("length", [1, 2, 3, 5, 9])
def test_so_is_a_hairpin_turn_of_a_few_cells(length):
    land = np.zeros((12, 3), bool)
    land[:length, 1] = True
    true = 2 * np.hypot(0.5, length - 0.5) + 1
    assert true - 1e-9 <= from_port(land, 0.5, 0.5)[0, 2] <= 1.03 * true


def test_no_ship_squeezes_through_a_diagonal_of_land():
    land = np.eye(30, dtype=bool)
    assert np.isinf(from_port(land, 20.5, 3.5)[np.triu_indices(30)]).all()


def test_a_port_on_land_starts_on_its_own_side():
    land = np.indices((9, 9))[1] == 4
    west, east = from_port(land, 4.5, 4.2), from_port(land, 4.5, 4.8)
    assert (west[4, 3], west[4, 5], east[4, 3], east[4, 5]) == (0, np.inf, np.inf, 0)
