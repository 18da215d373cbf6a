"""Limits that several steps share: on wall time, or on work."""

import math
import time


class Deadline:
    """The moment `limit_s` from now, or never."""

    def __init__(self, limit_s: float | None = None) -> None:
        self._at = math.inf if limit_s is None else time.monotonic() + limit_s

    @property
    def left_s(self) -> float:
        """The time until then, or 0."""
        return max(self._at - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        """Whether no time is left."""
        return self.left_s == 0.0


class Effort:
    """A number of steps that may be taken. Unlike a time, it gives the same result anywhere."""

    def __init__(self, steps: float = math.inf) -> None:
        self._left = steps

    def spend(self, steps: float) -> None:
        """Count steps that were taken."""
        self._left -= steps

    @property
    def spent(self) -> bool:
        """Whether none is left."""
        return self._left <= 0
