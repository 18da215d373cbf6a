"""A cache of one result, for work that the parts of a step would otherwise repeat."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

Result = TypeVar("Result")


class LastResult(Generic[Result]):
    """The last result of a pure computation.

    Arrays are compared by value, because their owner can change them in place. Algorithms and the
    referee share the cache, so hand out only copies of a result.
    """

    def __init__(self) -> None:
        self._last: tuple[list[object], Result] | None = None

    def get(self, compute: Callable[[], Result], *inputs: object) -> Result:
        """Call `compute` unless the `inputs`, which must be all that it reads, are as last time."""
        key = [
            (each.dtype, each.shape, each.tobytes()) if isinstance(each, np.ndarray) else each
            for each in inputs
        ]
        last = self._last  # Read once, since another thread may replace it.
        if last is None or last[0] != key:
            last = self._last = (key, compute())
        return last[1]
