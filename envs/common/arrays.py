"""Array types, and read-only copies for the frozen records."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Record = TypeVar("Record")


def freeze(record: object, name: str, dtype: DTypeLike, shape: tuple[int, ...] | None) -> Any:
    """Replace a frozen dataclass's field by a read-only copy of the given type and shape."""
    given = np.asarray(getattr(record, name))
    if dtype is np.int64 and given.dtype.kind == "f" and not (given == np.floor(given)).all():
        raise ValueError(f"{name} should hold whole numbers, not NaN or fractions")
    array = np.array(given, dtype=dtype)
    if shape is not None and array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, not {shape}")
    array.setflags(write=False)
    object.__setattr__(record, name, array)
    return array


def replace_unchecked(record: Record, **changes: object) -> Record:
    """`dataclasses.replace` without validation, for values that are known to be valid.

    New arrays are stored as read-only copies. The other arrays are shared with `record`. So are
    the values of cached properties: do not change a field that one of them reads.
    """
    changed = object.__new__(type(record))
    for name, value in changes.items():
        if isinstance(value, np.ndarray):
            changes[name] = array = np.array(value)
            array.setflags(write=False)
    vars(changed).update(vars(record), **changes)
    return changed


def copy_record(record: Record) -> Record:
    """A copy of a frozen record that shares no array with it."""
    return replace_unchecked(record, **vars(record))


def squared_lengths(vectors: Floats) -> Floats:
    """Squared length of each planar vector along the last axis."""
    squares = vectors * vectors
    return squares[..., 0] + squares[..., 1]


def squared_distances(first_xy: Floats, second_xy: Floats) -> Floats:
    """Squared distance from each point of the first set (rows) to each of the second."""
    return squared_lengths(first_xy[:, None] - second_xy[None, :])
