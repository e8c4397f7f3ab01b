"""The incumbent and the schedule, which every job's search shares."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest

from zonewright.core.control import Control
from zonewright.core.errors import ZonewrightError
from zonewright.core.search.incumbent import MAXIMISE, MINIMISE, Incumbent
from zonewright.core.search.options import Option
from zonewright.core.search.schedule import Step, run_schedule
from zonewright.core.search.statistics import StepLog


def option(value):
    return Option(None, np.zeros(0, int), value)


@pytest.mark.parametrize("sense", [MINIMISE, MAXIMISE])
@pytest.mark.parametrize("objective", [200.0, -200.0])
def test_the_gap_is_a_percent_of_an_objective_of_either_sign(sense, objective):
    incumbent = Incumbent(5, sense)
    incumbent.offer(option(sense * objective))
    incumbent.add_bound(objective - sense * 10.1)
    assert incumbent.level == objective and not incumbent.is_within_gap
    incumbent.add_bound(objective - sense * 9.9)
    assert incumbent.is_within_gap and not incumbent.is_optimal
    incumbent.add_bound(objective)
    assert incumbent.is_optimal


@pytest.mark.parametrize("objective", [200.0, -200.0])
@pytest.mark.parametrize("bound_first", [True, False])
def test_a_plan_that_beats_a_bound_ends_the_run(objective, bound_first):
    incumbent = Incumbent(0)
    steps = [lambda: incumbent.offer(option(objective)), lambda: incumbent.add_bound(objective + 1)]
    steps[bound_first]()
    with pytest.raises(ZonewrightError):
        steps[not bound_first]()


def test_a_bound_under_the_cutoff_says_nothing_of_the_best_plan():
    incumbent = Incumbent(0)
    incumbent.offer(option(10.0))
    incumbent.add_bound_under_cutoff(math.inf)
    assert incumbent.is_optimal and incumbent.proven_bound == 10


def test_a_bound_is_rounded_up_to_an_objective_that_a_plan_can_have():
    incumbent = Incumbent(0, granularity=2.0)
    incumbent.offer(option(-10.0))
    incumbent.add_bound(-13.5)
    assert incumbent.proven_bound == -12 and not incumbent.is_optimal
    incumbent.add_bound(-11.5)
    assert incumbent.is_optimal


@dataclass
class Toy:
    control: Control
    incumbent: Incumbent = field(default_factory=lambda: Incumbent(1))
    bound = property(lambda self: self.incumbent.bound)
    is_open = property(lambda self: not self.incumbent.is_within_gap)


def offering(name, value, **more):
    return Step(name, lambda toy: toy.incumbent.offer(option(value)) and None, **more)


SCHEDULE = [
    offering("first", 100.0, urgent=True),
    offering("unfit", 1.0, applies=lambda _: False),
    offering("better", 80.0),
    Step("bound", lambda toy: toy.incumbent.add_bound(79.5)),
    offering("needless", 79.9),
]


def test_a_schedule_records_each_step_and_ends_within_the_gap():
    toy = Toy(Control())
    run_schedule(SCHEDULE, toy)
    records = toy.control.steps.records
    assert list(records) == ["first", "better", "bound"]
    assert (records["better"].plans, records["better"].plan_gain) == (1, 20)


def test_a_step_can_be_switched_off():
    toy = Toy(Control(steps=StepLog(["better"])))
    run_schedule(SCHEDULE, toy)
    assert toy.incumbent.value == 79.9


def test_only_urgent_steps_run_once_time_is_up():
    toy = Toy(Control().within(0))
    run_schedule(SCHEDULE, toy)
    assert list(toy.control.steps.records) == ["first"]
