"""The three ways to add alternatives to a best plan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Generic

from ..control import Control
from ..errors import Message, ZonewrightError
from ..pareto import RESOLUTION
from ..proof import Ending, Proof, Status, require_unbeaten, weakest_status
from ..search.options import Answer, Diversity, Option, T
from ..search.pool import SolutionPool
from .farthest import Farthest
from .source import Source

GRACE_SECONDS = 1.0  # After the deadline, for plans that need no proof.


class Method(IntEnum):
    """In the order of the ALTERNATIVE_METHOD parameter."""

    MOST_DIFFERENT = 0
    BEST_THAT_DIFFER = 1
    NEXT_BEST = 2


@dataclass(frozen=True)
class AlternativeSettings:
    count: int = 0
    method: Method = Method.MOST_DIFFERENT
    max_loss: float = 10.0  # percent
    min_loss: float = 0.0
    min_difference: int | None = None

    def __post_init__(self) -> None:
        if self.count and self.method is Method.NEXT_BEST and self.min_loss > self.max_loss:
            raise ZonewrightError(
                "The least loss, {least:g}% (MIN_LOSS), is above the greatest, {most:g}%.",
                least=self.min_loss,
                most=self.max_loss,
            )

    def difference_from(self, best_size: int) -> int:
        return self.min_difference or max(1, math.ceil(best_size / 5))


@dataclass(frozen=True)
class Member(Generic[T]):
    option: Option[T]
    proof: Proof


@dataclass(frozen=True)
class Portfolio(Generic[T]):
    members: list[Member[T]]
    # If the search ended before it was known whether there are more members: how it ended.
    cut_short: Status | None = None

    @property
    def complete(self) -> bool:
        return self.cut_short is None

    @property
    def status(self) -> Status:
        return self.cut_short or weakest_status(each.proof for each in self.members)


def portfolio(
    source: Source[T], wishes: AlternativeSettings, gap_percent: float, control: Control
) -> Portfolio[T]:
    """The best plan, then its alternatives. The gap is in percent."""
    ending, first_gap_percent = Ending(control), gap_percent
    if wishes.count and wishes.method is not Method.BEST_THAT_DIFFER:
        first_gap_percent = min(
            gap_percent, wishes.max_loss / 10
        )  # A loss means little unless the best is known.
    share = max(0.3, 1 / (wishes.count + 1))
    first = source.first(first_gap_percent, control.share(share).stage(0, share))
    while True:
        builder = _Builder(source, wishes, gap_percent, first, control.stage(share, 1))
        for member in builder.alternatives():
            if member.option.value < builder.best.value - builder.slack:
                # It becomes solution 1, and the others have to be measured from it.
                first = replace(first, option=member.option)
                break
            builder.members.append(member)
        else:
            return builder.finished(ending)


class _Builder(Generic[T]):
    def __init__(
        self,
        source: Source[T],
        wishes: AlternativeSettings,
        gap_percent: float,
        first: Answer[T],
        control: Control,
    ) -> None:
        if first.option is None:
            raise ValueError("a source must raise if it has no first plan")
        self._source, self._wishes, self._gap_percent, self._control = (
            source,
            wishes,
            gap_percent,
            control,
        )
        self.best, self._bound = first.option, first.bound
        self.members = [self._member(self.best, first.bound)]
        # What counts as a tie. Near 0, it has to stay above the solvers' tolerance.
        size, scale = abs(self.best.value), source.scale(self.best)
        self.slack = RESOLUTION * size + scale * (1e-8 if size > 1e-9 * scale else 1e-5)
        self._ceiling = self._at_loss(wishes.max_loss) + self.slack
        self._none_left: Message | None = None
        self._possible = len(self.best.units)  # The greatest difference only ever falls.
        self._grace = replace(control, deadline=control.deadline + GRACE_SECONDS)

    def alternatives(self) -> Iterator[Member[T]]:
        wishes = self._wishes
        if wishes.count and wishes.method is Method.NEXT_BEST:
            yield from self._next_best()
            return
        step = self._most_different if wishes.method is Method.MOST_DIFFERENT else self._differing
        for done in range(wishes.count):
            turn = self._control.share(1 / (wishes.count - done))
            turn = turn.stage(done / wishes.count, (done + 1) / wishes.count)
            member = None if self._grace.expired() else step(turn)
            if member is None and self._none_left is None and not self._control.expired():
                member = step(self._control.stage(1, 1))  # The later ones cannot come without it.
            if member is None:
                return
            yield member

    def finished(self, ending: Ending) -> Portfolio[T]:
        found, asked = len(self.members) - 1, self._wishes.count
        if found < asked:
            why = self._none_left or Message("the search found no other, but there may be more")
            if self._none_left is None and self._control.hurried:
                why = Message("time ran out, and there may be more")
            text = "There are {found} alternative(s), not the {asked} asked for: {why}."
            self._control.warn(Message(text, found=found, asked=asked, why=why))
        if asked and self.best.value == 0 and self._wishes.method is not Method.BEST_THAT_DIFFER:
            text = "The best objective is 0, so any percent of loss allows only plans that tie."
            self._control.warn(Message(text))
        members = [Member(each.option, ending.final(each.proof)) for each in self.members]
        complete = found == asked or self._none_left is not None
        return Portfolio(members, None if complete else ending.status)

    def _differing(self, control: Control) -> Member[T] | None:
        """MinDegradation."""
        earlier = [each.option.units for each in self.members]
        diversity = Diversity(earlier, self._wishes.difference_from(len(self.best.units)))
        answer: Answer[T] = Answer(None, math.inf)
        if diversity.caps.min() >= 0:
            answer = self._source.best(diversity, math.inf, self._gap_percent, control)
        if answer.option is not None:
            self._bound = max(self._bound, answer.bound)  # Each step only adds a rule.
            return self._member(answer.option, self._bound)
        if answer.bound == math.inf:
            text = "no other plan keeps the rules and drops {count} unit(s) of every earlier one"
            self._none_left = Message(text, count=diversity.difference)
        return None

    def _most_different(self, control: Control) -> Member[T] | None:
        """MaxDissimilarity."""
        earlier = [each.option.units for each in self.members]
        possible = min(self._possible, len(earlier[-1]))
        far = Farthest(
            self._source, earlier, self._ceiling, self._ceiling - self.slack / 2, possible
        )
        far.search(self._gap_percent, control.share(0.75).stage(0, 0.75))
        self._possible = far.possible
        if far.option is None:
            if not far.possible:
                text = "no other plan within a loss of {loss:g}% drops a unit of every earlier one"
                self._none_left = Message(text, loss=self._wishes.max_loss)
            return None
        diversity = Diversity(earlier, far.found)
        answer = self._source.best(
            diversity, self._ceiling, self._gap_percent, control.stage(0.75, 1)
        )
        option = min(filter(None, (answer.option, far.option)), key=lambda each: each.value)
        member = self._member(option, max(self._bound, answer.bound))
        by_difference = Proof.of(far.found, far.possible, 1.0, self._gap_percent)
        if by_difference.status is Status.OPTIMAL:
            return member
        proof = member.proof.weakened_by(by_difference)
        return Member(option, replace(proof, gap_percent=by_difference.gap_percent))

    def _next_best(self) -> Iterator[Member[T]]:
        """AddGapPortfolio."""
        wishes = self._wishes
        floor = self._at_loss(wishes.min_loss) - self.slack if wishes.min_loss else -math.inf
        pool = SolutionPool(self.best, wishes.count, floor, self._ceiling)
        unlisted = max(
            self._source.fill(pool, self._gap_percent, self._control), self._bound, floor
        )
        if unlisted > self._ceiling - self.slack / 2:
            text = "no other plan has a loss between {least:g}% and {most:g}%"
            self._none_left = Message(text, least=wishes.min_loss, most=wishes.max_loss)
        # The best plan that has not come before is this one, or one that was not listed.
        return (
            self._member(option, max(self._bound, min(unlisted, option.value)))
            for option in pool.options
        )

    def _at_loss(self, percent: float) -> float:
        return self.best.value + abs(self.best.value) * percent / 100 if self.best.value else 0.0

    def _member(self, option: Option[T], bound: float) -> Member[T]:
        sign, scale = self._source.sign, self._source.scale(option)
        require_unbeaten(option.value, bound, scale)
        proof = Proof.of(
            sign * option.value, sign * min(bound, option.value), scale, self._gap_percent
        )
        return Member(option, proof)
