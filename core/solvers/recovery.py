"""A back end may crash, give up or answer wrongly. None of that may end a run or enter a proof."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..arrays import Floats
from ..control import Control
from ..errors import Cancelled, Message
from .dominant import size_of
from .program import Backend, Outcome, Program, Result, SolveOptions

T = TypeVar("T")

# A hundred times what back ends are asked to forgive, on a scaled program: more is no rounding.
WRONG_BY = 1e-5
MOST_FAILURES = 3  # in a row. A back end is then tried last, since each failure may be slow.


class _CallbackError(Exception):
    """A fault in the search's own code, on its way up through a back end."""


def attempt(backend: Backend, program: Program, settings: SolveOptions, control: Control) -> Result:
    """The back end's result if it stands up to inspection, and otherwise a failure."""
    try:
        result = backend(program, settings, control)
    except (Cancelled, _CallbackError):
        raise
    except Exception as error:  # Each solver has its own kinds.
        return failure(getattr(error, "message", None) or str(error) or type(error).__name__)
    if result.values is None:
        empty = result.status is Outcome.SOLVED or math.isnan(result.bound)
        return failure(Message("its answer is not a solution")) if empty else result
    if not _keeps(program, result.values):
        return failure(Message("its answer is not a solution"))
    objective = program.value(result.values)
    size = size_of(program, result.values)
    if not min(result.bound, settings.cutoff) <= objective + WRONG_BY * (1 + size):
        beaten = failure(Message("its own solution beats its bound"))
        return replace(beaten, objective=objective, values=result.values)
    return replace(result, objective=objective)


def failure(reason: object) -> Result:
    return Result(Outcome.FAILED, -math.inf, reason=reason)


class Fallbacks:
    """Tries one back end after another, and keeps whatever each achieved before it failed."""

    def __init__(self, backends: Sequence[tuple[str, Backend]]) -> None:
        self._backends = backends
        self._failures = Counter[int]()

    def solve(self, program: Program, settings: SolveOptions, control: Control) -> Result:
        program = replace(program, lazy=_marked(program.lazy), repair=_marked(program.repair))
        places = range(len(self._backends))
        known, failed = failure(""), list[tuple[str, object]]()
        for place in sorted(places, key=lambda each: self._failures[each] >= MOST_FAILURES):
            name, backend = self._backends[place]
            try:
                result = attempt(backend, program, settings, control)
            except _CallbackError as error:
                raise error.args[0] from None
            known = replace(result.with_best_of(known), bound=max(result.bound, known.bound))
            if result.status is not Outcome.FAILED:
                self._failures[place] = 0
                for other, reason in failed[:1]:
                    text = "The solver {name} failed ({reason}), so {other} took over."
                    control.warn(Message(text, name=other, reason=reason, other=name))
                return known
            # One that its own solution has proven wrong gets no second chance.
            self._failures[place] += 1 if result.values is None else MOST_FAILURES
            failed.append((name, result.reason))
        text = (
            "The solver {name} failed ({reason}), and no other could take over. Every plan is "
            "still valid and every bound true, but the gap may be wider."
        )
        control.warn(Message(text, name=failed[0][0], reason=failed[0][1]))
        return known


def _marked(callback: Callable[[Floats], T] | None) -> Callable[[Floats], T] | None:
    if callback is None:
        return None

    def call(values: Floats) -> T:
        try:
            return callback(values)
        except Exception as error:
            raise _CallbackError(error) from None

    return call


def _keeps(program: Program, values: Floats) -> bool:
    if values.shape != program.objective.shape or not np.isfinite(values).all():
        return False
    slack = WRONG_BY * (1 + abs(program.rows.matrix) @ np.abs(values))
    beyond = np.maximum(program.lower - values, values - program.upper)
    fractions = np.abs(values - np.round(values))[program.integer]
    return bool(
        (program.rows.excess(values) <= slack).all()
        and (beyond <= WRONG_BY * (1 + np.abs(values))).all()
        and (fractions <= 10 * WRONG_BY).all()
    )
