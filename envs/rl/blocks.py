"""Flat vectors as consecutive tables, and the scale of what those hold."""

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
    """The counts that fix the shapes of observations and actions."""

    isds: int
    uavs: int
    services: int

    @classmethod
    def of(cls, slot: Slot) -> Self:
        """The sizes of a slot."""
        return cls(len(slot.isds), len(slot.uavs), slot.services.count)


def flat_length(shapes: Shapes) -> int:
    """How many numbers these tables hold."""
    return sum(rows * columns for rows, columns in shapes)


def split_blocks(vector: Floats, shapes: Shapes) -> list[Floats]:
    """Cut the start of a flat vector into consecutive tables of the given shapes."""
    blocks, start = [], 0
    for rows, columns in shapes:
        blocks.append(vector[start : start + rows * columns].reshape(rows, columns))
        start += rows * columns
    return blocks


def split_tail(vector: Floats, shapes: Shapes) -> list[Floats]:
    """The same for its end."""
    return split_blocks(vector[len(vector) - flat_length(shapes) :], shapes)


def feature_columns(features: Iterable[str], *names: str) -> list[int]:
    """Where the named features stand in a row."""
    return list(map(list(features).index, names))


def fill_logarithms(
    table: Floats, features: Mapping[str, float | None], **amounts: ArrayLike
) -> None:
    """Put each amount in its column, against the typical value that `features` gives."""
    typical = np.array([features[name] for name in amounts])
    table[:, feature_columns(features, *amounts)] = log_scale(
        np.array([*amounts.values()]).T / typical
    )


def log_scale(ratio: Floats) -> Floats:
    """A ratio to a typical value, as an observation holds it."""
    return np.log(ratio + 1e-30) / LOG_RANGE
