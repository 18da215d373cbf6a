"""A limit on wall time that several steps share."""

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
