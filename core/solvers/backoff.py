"""Rations a costly step that may or may not help."""

from __future__ import annotations


class Backoff:
    """Skips more and more turns of a step while it brings nothing."""

    def __init__(self, most: int) -> None:
        self._most, self._pause, self._left = most, 0, 0

    def due(self) -> bool:
        self._left -= 1
        return self._left < 0

    def record(self, useful: bool) -> None:
        self._pause = self._pause // 4 if useful else min(self._most, 2 * self._pause + 1)
        self._left = self._pause
