import math
import time

import numpy as np
import pytest

from zonewright.core.control import Control
from zonewright.core.proof import Ending, Proof, Status

UNPROVEN = Proof.of(100, 50, 0, 1)


def test_a_search_that_ends_with_time_to_spare_has_stopped():
    for control in (Control(), Control().within(600)):
        assert Ending(control).final(UNPROVEN).status is Status.STOPPED
        assert not control.hurried


def test_a_step_that_ran_out_of_its_share_is_not_the_time_limit():
    control = Control().within(600)
    ending = Ending(control)
    assert control.share(0).expired() and control.hurried
    assert ending.final(UNPROVEN).status is Status.STOPPED


def test_only_the_clock_gives_the_time_limit():
    ending = Ending(Control(deadline=time.monotonic()))
    assert ending.final(UNPROVEN).status is Status.TIME_LIMIT
    assert ending.final(Proof.of(100, 100, 0, 1)).status is Status.OPTIMAL


@pytest.mark.parametrize("bound", [np.float32(90), np.float64(100), np.float64(-math.inf)])
def test_a_proof_holds_plain_numbers(bound):
    proof = Proof.of(np.float64(100), bound, np.float64(1), 1)
    kinds = {type(each) for each in (proof.objective, proof.bound, proof.gap_percent)}
    assert kinds <= {float, type(None)}
