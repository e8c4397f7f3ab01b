import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import ogr

from zonewright.core.space.footprint import (
    Misplaced,
    Shapes,
    mask_edges,
    outline,
    paint,
    signed_area,
)

seeds = st.integers(0, 2**32)


def painted(shapes):
    covered = np.zeros((8, 9), bool)
    paint(covered, shapes, outline(shapes))
    return covered


def overlaps(wkt, size):
    shape, found = ogr.CreateGeometryFromWkt(wkt), np.zeros((8, 9), bool)
    for y, x in np.ndindex(8, 9):
        square = f"POLYGON(({x} {y}, {x + 1} {y}, {x + 1} {y + 1}, {x} {y + 1}, {x} {y}))"
        found[y, x] = size(shape.Intersection(ogr.CreateGeometryFromWkt(square))) > 1e-12
    return found


@given(seeds, st.booleans())
def test_an_area_marks_the_cells_that_it_overlaps(seed, on_corners):
    points = np.random.default_rng(seed).uniform(-4, 13, (3, 2))
    points = np.round(points * 2) / 2 if on_corners else points
    edges = np.hstack([points, np.roll(points, -1, axis=0)])
    if signed_area(edges) == 0:
        return
    edges = edges if signed_area(edges) > 0 else edges[:, [2, 3, 0, 1]]
    wkt = "POLYGON((" + ", ".join(f"{x} {y}" for x, y in [*points, points[0]]) + "))"
    area = overlaps(wkt, lambda part: part.Area() if part.GetDimension() == 2 else 0)
    assert (painted(Shapes.of(edges=[edges])) == area).all()


@given(seeds)
def test_a_line_marks_the_cells_that_it_crosses(seed):
    line = np.random.default_rng(seed).uniform(-4, 13, (1, 4))
    crossed = overlaps("LINESTRING({} {}, {} {})".format(*line[0]), lambda part: not part.IsEmpty())
    assert (painted(Shapes.of(lines=[line])) == crossed).all()


@given(seeds)
def test_a_mask_comes_back_from_its_edges(seed):
    mask = np.random.default_rng(seed).random((12, 13)) < 0.7
    assert (painted(Shapes.of(edges=[mask_edges(mask) - 2])) == mask[2:10, 2:11]).all()


def test_an_endless_outline_is_refused():
    with pytest.raises(Misplaced):
        outline(Shapes.of(lines=[np.array([[0, 0, 5e8, 0]])]))
