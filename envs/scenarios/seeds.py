"""Random streams that are derived from labels, so that no two uses share random numbers."""

import hashlib
from typing import Literal

import numpy as np

Split = Literal["benchmark", "validation", "training"]
"""The three sets of episodes. The same seed gives unrelated episodes in different sets."""


def derive_seed(*labels: str | int) -> int:
    """A 128-bit seed that depends on every label."""
    text = "/".join(map(str, labels))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16])


def stream(*labels: str | int) -> np.random.Generator:
    """The random generator for these labels."""
    return np.random.default_rng(derive_seed(*labels))
