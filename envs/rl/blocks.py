"""Helpers that split flat vectors into blocks, and that scale the values in them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from jc5a.envs.common import Floats
from jc5a.envs.model import Slot

Shapes = list[tuple[int, int]]

LOG_RANGE = 4.0
"""A positive quantity `v` with typical value `t` appears as `ln(v / t) / LOG_RANGE`."""


class Sizes(NamedTuple):
    """The counts that determine the shapes of observations and actions.

    Attributes:
        isds: The number of ISDs.
        uavs: The number of UAVs.
        services: The number of services.
    """

    isds: int
    uavs: int
    services: int

    @classmethod
    def of(cls, slot: Slot) -> Self:
        """Get the sizes of a slot.

        Args:
            slot: Any slot of the scenario.

        Returns:
            The slot's numbers of ISDs, UAVs and services.
        """
        return cls(len(slot.isds), len(slot.uavs), slot.services.count)


def flat_length(shapes: Shapes) -> int:
    """The total number of entries in blocks of these shapes."""
    return sum(rows * columns for rows, columns in shapes)


def split_blocks(vector: Floats, shapes: Shapes) -> list[Floats]:
    """Cut the start of a flat vector into consecutive blocks of the given shapes."""
    blocks, start = [], 0
    for rows, columns in shapes:
        blocks.append(vector[start : start + rows * columns].reshape(rows, columns))
        start += rows * columns
    return blocks


def split_tail(vector: Floats, shapes: Shapes) -> list[Floats]:
    """Cut the end of a flat vector into consecutive blocks of the given shapes."""
    return split_blocks(vector[len(vector) - flat_length(shapes) :], shapes)


def feature_columns(features: Iterable[str], *names: str) -> list[int]:
    """The column indices of the named features."""
    return list(map(list(features).index, names))


def feature_span(features: Iterable[str], first: str, last: str) -> slice:
    """The columns from one feature to another. A slice is faster to index with than a list."""
    start, end = feature_columns(features, first, last)
    return slice(start, end + 1)


def fill_logarithms(
    table: Floats, features: Mapping[str, float | None], **amounts: ArrayLike
) -> None:
    """Fill the last columns with the amounts, on the log scale of their values in `features`."""
    names = list(features)[-len(amounts) :]
    typical = np.array([features[name] for name in names])
    table[:, -len(names) :] = log_scale(np.array([amounts[name] for name in names]).T / typical)


def log_scale(ratio: Floats) -> Floats:
    """Convert a ratio to a typical value into the log scale of an observation."""
    return np.log(ratio + 1e-30) / LOG_RANGE
