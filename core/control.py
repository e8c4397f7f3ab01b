"""Progress, cancellation and the deadline, as one small object."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from .errors import Cancelled, Message


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Control:
    deadline: float = math.inf  # on the clock of time.monotonic
    cancelled: Callable[[], bool] = bool
    progress: Callable[[float], None] = _ignore  # from 0 to 1
    note: Callable[[Message], None] = _ignore
    warn: Callable[[Message], None] = _ignore

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled

    def expired(self) -> bool:
        """Whether time is up. Raises if the run is cancelled, so a loop needs only this call."""
        self.check()
        return time.monotonic() >= self.deadline

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float) -> Control:
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def share(self, fraction: float) -> Control:
        """The same control with a fraction of the time that is left."""
        return self.within(self.seconds_left * fraction)

    def stage(self, start: float, end: float) -> Control:
        """The same control for a step that fills this stretch of the progress bar."""
        return replace(self, progress=lambda done: self.progress(start + (end - start) * done))
