"""Random streams derived from named parts, so that no two uses share draws."""

import hashlib
from typing import Literal

import numpy as np

Split = Literal["benchmark", "validation", "training"]
"""Three families of episodes. Equal seeds in different families give unrelated episodes."""


def derive_seed(*parts: str | int) -> int:
    """A 128-bit seed that depends on every part."""
    text = "/".join(map(str, parts))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16])


def stream(*parts: str | int) -> np.random.Generator:
    """The generator that belongs to these parts."""
    return np.random.default_rng(derive_seed(*parts))
