"""Answers Cancel at once, even while a solver is in a step that cannot be interrupted."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from ..control import Control

T = TypeVar("T")

POLL_SECONDS = 0.05


def abandoned_on_cancel(work: Callable[[], T], control: Control) -> T:
    """Runs the work in a thread. After a cancel, that ends by itself at the solver's next check."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # It is raised again in the thread that waits.
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(POLL_SECONDS)
        if control.cancelled():
            thread.join(10 * POLL_SECONDS)
            control.check()
    return outcome.result()
