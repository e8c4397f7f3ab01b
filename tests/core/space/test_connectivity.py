import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from zonewright.core.space.connectivity import cut_units, grid_graph, reachable, rooted_cuts

seeds = st.integers(0, 2**32)


def blob(random):
    labels = ndimage.label(random.random((6, 6)) < 0.75)[0]
    return grid_graph(np.flatnonzero(labels == np.bincount(labels.ravel())[1:].argmax() + 1), 6)


@given(seeds)
def test_cut_units_are_those_that_split_the_graph(seed):
    graph = blob(np.random.default_rng(seed))
    units = range(len(graph))
    splitting = {u for u in units if len(reachable(graph, int(u == 0), {u})) < len(graph) - 1}
    assert cut_units(graph) == splitting


@given(seeds, st.booleans())
def test_cuts_separate_and_are_found_for_every_split_selection(seed, whole):
    random = np.random.default_rng(seed)
    graph = blob(random)
    x = random.choice([0, 1, 1] if whole else [0, 0.2, 0.5, 1], len(graph)).astype(float)
    x[0] = 1
    cuts = list(rooted_cuts(graph, 0, x.tolist()))
    for unit, ring in cuts:
        assert unit not in reachable(graph, 0, ring)
        assert x[unit] > x[ring].sum()
    if whole:
        assert bool(cuts) == (len(reachable(graph, 0, set(np.flatnonzero(x == 0)))) < x.sum())


def test_a_large_detached_part_is_cut_off():
    x = np.ones((20, 20))
    x[:, 3] = 0
    cuts = list(rooted_cuts(grid_graph(np.arange(400), 20), 0, x.ravel().tolist()))
    assert cuts
    assert all(ring == list(range(3, 400, 20)) for _, ring in cuts)
