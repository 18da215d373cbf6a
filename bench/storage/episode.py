"""What is kept of one episode."""

import base64
import math
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import field_validator, model_validator

from jc5a.bench.storage.metrics import OWN_PREFIX
from jc5a.envs.common import Floats, Index, Model
from jc5a.envs.model import Zone

EPISODE_FORMAT = "jc5a-episode/4"
Status = Literal["ok", "error", "broken_rule", "nan", "timeout", "crashed"]


class PackedArray(Model):
    """Little-endian 32-bit floats in Base64. As JSON numbers they would slow every report."""

    shape: tuple[Index, ...]
    float32: str

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if len(base64.b64decode(self.float32, validate=True)) != 4 * math.prod(self.shape):
            raise ValueError("does not hold as many numbers as its shape says")
        return self

    @classmethod
    def pack(cls, values: ArrayLike) -> Self:
        """Keep an array to seven digits."""
        with np.errstate(over="ignore"):
            array = np.asarray(values, dtype="<f4")
        return cls(shape=array.shape, float32=base64.b64encode(array.tobytes()).decode())

    def unpack(self) -> Floats:
        """The array."""
        flat = np.frombuffer(base64.b64decode(self.float32), dtype="<f4")
        return flat.reshape(self.shape).astype(np.float64)


class Replay(Model):
    """An episode's first slots as a map shows them. `sites` has a digit per ISD and slot."""

    area_m: tuple[float, float]
    mbs_xy_m: tuple[float, float]
    isd_xy_m: list[tuple[float, float]]
    uav_xy_m: list[list[tuple[float, float]]]
    sites: list[str]
    isd_path_m: list[list[tuple[float, float]]] | None = None
    """Per slot and ISD, if they move."""
    uav_altitude_m: list[list[float]] | None = None
    """Beside `uav_xy_m`, if altitudes vary."""
    homes: list[list[int]] | None = None
    """Per slot and ISD, if they vary."""
    no_fly: list[Zone] | None = None
    """From format 4, as is the next field."""
    uav_end_xy_m: list[tuple[float, float]] | None = None


class Provenance(Model):
    """All that is needed to make an episode again."""

    config: dict[str, Any]
    files: dict[str, str]
    versions: dict[str, str]
    commit: str | None
    machine: str
    finished: str
    depends_on: dict[str, str] = {}  # noqa: RUF012
    """What the key is made of, by name, so that a rerun can say what has changed."""
    observed: dict[str, str] = {}  # noqa: RUF012
    """A hash or version of each file, variable and library that the worker used. From format 4."""
    doubts: list[str] = []  # noqa: RUF012
    """Why `observed` may be incomplete. An episode with a doubt is never reused. From format 4."""


class EpisodeRecord(Model):
    """One algorithm on one seed of one scenario. `slots` holds a series per metric."""

    format: str = EPISODE_FORMAT
    key: str
    seed: int
    status: Status
    reason: str = ""
    """One line. For an exception in a user's code, it names their file and line."""
    traceback: str = ""
    slots: dict[str, list[float]] = {}  # noqa: RUF012
    diagnostics: dict[str, float] = {}  # noqa: RUF012
    traces: dict[str, list[float]] = {}  # noqa: RUF012
    solver_warnings: list[str] = []  # noqa: RUF012
    peak_mb: float | None = None
    replay: Replay | None = None
    task_delay_s: PackedArray | None = None
    """Per slot and ISD; NaN with no task. Format 1 lacks it."""
    uav_xy_m: PackedArray | None = None
    """Per slot, from the start, and per UAV. Format 1 has only the replay's."""
    uav_altitude_m: PackedArray | None = None
    """Beside `uav_xy_m`. Formats 1 and 2 lack it."""
    provenance: Provenance

    @field_validator("slots", mode="before")
    @classmethod
    def _gaps_as_nan(cls, slots: Any) -> Any:
        """JSON has no NaN, so a slot in which a user's metric has no value holds null."""
        if not isinstance(slots, dict):
            return slots
        return slots | {
            name: [math.nan if value is None else value for value in series]
            for name, series in slots.items()
            if name.startswith(OWN_PREFIX) and isinstance(series, list)
        }
