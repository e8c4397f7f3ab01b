"""Progress, cancellation and the deadline, as one small object."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from .errors import Cancelled, Message
from .search.statistics import StepLog


def _ignore(_: object) -> None:
    pass


SECONDS_BETWEEN_NOTES = 5.0


@dataclass
class _Haste:
    """Shared by a control and all that are made from it."""

    felt: bool = False


@dataclass(frozen=True)
class Control:
    deadline: float = math.inf  # on the clock of time.monotonic
    cancelled: Callable[[], bool] = bool
    progress: Callable[[float], None] = _ignore  # from 0 to 1
    note: Callable[[Message], None] = _ignore
    warn: Callable[[Message], None] = _ignore
    steps: StepLog = field(default_factory=StepLog)
    _haste: _Haste = field(default_factory=_Haste)
    _outer_deadline: float = math.inf  # of the control that this one has a share of

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled

    def expired(self) -> bool:
        """Whether time is up. Raises if the run is cancelled, so a loop needs only this call."""
        self.check()
        if time.monotonic() < self.deadline:
            return False
        self.record_haste()
        return True

    def record_haste(self) -> None:
        self._haste.felt = True

    @property
    def hurried(self) -> bool:
        """Whether the clock has cut any step of the run short, so that more time could help."""
        return self._haste.felt

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float) -> Control:
        deadline = min(self.deadline, time.monotonic() + seconds)
        return replace(self, deadline=deadline, _outer_deadline=self._run_deadline)

    def for_time_limit(self, started: float, seconds: float) -> Control:
        """0 is no limit. A tenth, or three seconds, is kept back for checking and writing."""
        return replace(self, deadline=started + (max(0.9 * seconds, seconds - 3) or math.inf))

    def overtime(self, seconds: float) -> Control:
        """For a step without which there is no plan: all the run's time, and at least this much."""
        return replace(self, deadline=max(self._run_deadline, time.monotonic() + seconds))

    @property
    def _run_deadline(self) -> float:
        return self._outer_deadline if self._outer_deadline < math.inf else self.deadline

    def share(self, fraction: float) -> Control:
        """The same control with a fraction of the time that is left."""
        return self.within(self.seconds_left * fraction)

    def quiet(self) -> Control:
        """For a step whose own progress and figures would mislead."""
        return replace(self, progress=_ignore, note=_ignore)

    def stage(self, start: float, end: float) -> Control:
        """The same control for a step that fills this stretch of the progress bar."""
        return replace(self, progress=lambda done: self.progress(start + (end - start) * done))


class Ticker:
    """Moves the progress bar with the time used, and logs the state of a long search."""

    def __init__(self, control: Control) -> None:
        self._control, self._allowed = control, control.seconds_left
        self._start = self._noted = time.monotonic()

    def tell(self, best: float, bound: float) -> None:
        now, allowed = time.monotonic(), self._allowed
        used = now - self._start
        # Without a deadline the bar only creeps towards its end.
        self._control.progress(min(1.0, used / (allowed if 0 < allowed < math.inf else used + 60)))
        if now - self._noted >= SECONDS_BETWEEN_NOTES and math.isfinite(best + bound) and best:
            self._noted = now
            text = "Best so far {best:.6g}, bound {bound:.6g}, gap {gap:.2g}%."
            gap = 100 * abs(bound / best - 1)
            self._control.note(Message(text, best=best, bound=bound, gap=gap))
