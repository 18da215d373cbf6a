"""Limits on wall time or on work, which several steps of a solver can share."""

import math
import time


class Deadline:
    """The moment `limit_s` seconds from now. With `None`, the deadline never passes."""

    def __init__(self, limit_s: float | None = None) -> None:
        self._at = math.inf if limit_s is None else time.monotonic() + limit_s

    @property
    def left_s(self) -> float:
        """The time until the deadline, or 0 if it has passed."""
        return max(self._at - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        """Whether no time is left."""
        return self.left_s == 0.0


class Effort:
    """A limit on the number of steps. Unlike a time limit, it is the same on every machine."""

    def __init__(self, steps: float = math.inf) -> None:
        self._left = steps

    def spend(self, steps: float) -> None:
        """Count steps that were taken."""
        self._left -= steps

    @property
    def spent(self) -> bool:
        """Whether no step is left."""
        return self._left <= 0
