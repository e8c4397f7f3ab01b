import math

import pytest

from zonewright.core.proof import Proof, Status, largest_gap, weakest_status


@pytest.mark.parametrize(
    "objective, bound, gap, status",
    [
        (100, 100.00009, 0, Status.OPTIMAL),
        (100, 100.0002, 0.0002, Status.WITHIN_GAP),
        (-50, -49.6, 0.8, Status.WITHIN_GAP),
        (-50, -49, 2, Status.TIME_LIMIT),
        (0, 1e-9, 0, Status.OPTIMAL),
        (0, 1e-3, None, Status.TIME_LIMIT),
        (5, math.inf, None, Status.TIME_LIMIT),
    ],
)
def test_gap_and_status(objective, bound, gap, status):
    proof = Proof.of(objective, bound, scale=10, wanted_percent=1)
    assert (proof.gap_percent, proof.status) == (pytest.approx(gap), status)


def test_several_proofs_are_as_weak_as_the_weakest():
    proofs = [Proof.of(100, bound, 1, 1) for bound in (100, 100.5, math.inf)]
    assert (weakest_status(proofs[:2]), largest_gap(proofs[:2])) == (Status.WITHIN_GAP, 0.5)
    assert (weakest_status(proofs), largest_gap(proofs)) == (Status.TIME_LIMIT, None)
