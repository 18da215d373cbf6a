"""A trained network in plain NumPy, and its file format: safetensors with JSON metadata."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray
from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from jc5a.algorithms.rl.prices import PRICE_ACTIONS, PRICE_FEATURES, Period
from jc5a.algorithms.rl.rows import ROW_INPUTS, ROW_OUTPUTS
from jc5a.algorithms.rl.settings import FLEET_METHODS, Method, Policy
from jc5a.algorithms.rl.turns import COLUMNS, OUTPUTS, Decides, Rounds
from jc5a.envs import InputError, Sizes
from jc5a.envs.common import Finite, Floats, Index, Model, write_atomically
from jc5a.envs.inputs import parse_versioned, read_bytes
from jc5a.envs.rl import COMMANDS, FLIGHT_FEATURES, WiderOptions, action_length, observation_length

WEIGHTS_FORMAT = "jc5a-weights/3"
Tensors = dict[str, NDArray[Any]]
Write = Callable[[Path, str | bytes], object]

_MAX_WEIGHTS_BYTES = 2**28


class WeightsInfo(Model):
    """The metadata of a weights file: what the network decides, and how it was trained.

    `wider` holds the options of the extended model. A plain MLP fits only its own `sizes` and
    `wider`. The policy `turns` changes altitudes only if `wider.altitude` is true.
    """

    format: str = WEIGHTS_FORMAT
    method: Method
    controls: Literal["all", "sites", "flight", "prices"]
    policy: Policy
    sizes: Sizes | None = None
    wider: WiderOptions = WiderOptions()
    rounds: Rounds | None = None
    period: Period | None = None
    seed: Index
    steps: Index
    trained_on: dict[str, tuple[Finite, Finite]] = {}  # noqa: RUF012
    command: str = ""
    config: dict[str, Any] = {}  # noqa: RUF012
    versions: dict[str, str] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.policy == "fleet") != (self.method in FLEET_METHODS):
            raise ValueError(
                f"policy: the method {self.method} cannot use the policy '{self.policy}'"
            )
        for key, policy in (("sizes", "mlp"), ("rounds", "turns"), ("period", "prices")):
            if (getattr(self, key) is None) == (self.policy == policy):
                raise ValueError(
                    f"{key}: must be given for the policy '{policy}', and for no other"
                )
        return self

    @model_serializer(mode="wrap")
    def _with_later_keys_only_if_used(self, serialise: SerializerFunctionWrapHandler) -> Any:
        used = {"wider": any(self.wider), "rounds": self.rounds, "trained_on": self.trained_on}
        used["period"] = self.period
        return {key: value for key, value in serialise(self).items() if used.get(key, True)}

    @property
    def approach(self) -> str:
        """The name of the algorithm that these weights are for."""
        if self.policy == "prices":
            return "ppo_priced"
        return "dutc" if (self.policy, self.controls) == ("shared", "flight") else self.method

    @property
    def decides(self) -> Decides:
        """`controls`, in the words of the config key `train.decides`."""
        return self.controls if self.controls in ("sites", "flight") else "everything"

    def widths(self) -> tuple[int, int]:
        """How many inputs and outputs the network has."""
        if self.policy == "turns":
            return len(COLUMNS), OUTPUTS[self.decides]
        if self.policy == "prices":
            return len(PRICE_FEATURES), len(PRICE_ACTIONS)
        if self.policy == "fleet":
            return len(FLIGHT_FEATURES), len(COMMANDS)
        if self.sizes is None:
            return ROW_INPUTS, 2 if self.controls == "flight" else ROW_OUTPUTS
        return observation_length(self.sizes, self.wider), action_length(self.sizes, self.wider)


@dataclass(frozen=True, eq=False)
class Actor:
    """A trained MLP that maps observations to deterministic actions in [-1, 1].

    For PPO and MAPPO the action is the clipped mean of the policy. For the other methods it is the
    `tanh` of the output.

    Attributes:
        info: The metadata of the weights.
        layers: Each layer's weight, of shape `(outputs, inputs)`, and its bias.
    """

    info: WeightsInfo
    layers: tuple[tuple[Floats, Floats], ...]

    def __call__(self, inputs: Floats) -> Floats:
        ppo = self.info.method in ("ppo", "mappo")
        for weight, bias in self.layers[:-1]:
            inputs = inputs @ weight.T + bias
            inputs = np.tanh(inputs) if ppo else np.maximum(inputs, 0.0)
        weight, bias = self.layers[-1]
        outputs = inputs @ weight.T + bias
        return np.minimum(np.maximum(outputs, -1.0), 1.0) if ppo else np.tanh(outputs)

    def save(self, path: Path, write: Write = write_atomically) -> None:
        """Write the weights to `path`, and a copy of the metadata to a JSON file beside it."""
        tensors = {
            f"layers.{index}.{name}": values.astype(np.float32)
            for index, layer in enumerate(self.layers)
            for name, values in zip(("weight", "bias"), layer, strict=True)
        }
        write_tensors(path, tensors, self.info.model_dump_json(), write)
        write(path.with_suffix(".json"), self.info.model_dump_json(indent=1) + "\n")


def write_tensors(
    path: Path, tensors: Tensors, metadata_json: str, write: Write = write_atomically
) -> None:
    """Write a safetensors file whose header holds one JSON document."""
    packed = {name: np.array(values, order="C") for name, values in tensors.items()}
    write(path, safetensors.numpy.save(packed, {"jc5a": metadata_json}))


def read_tensors(path: Path, limit_bytes: int) -> tuple[Tensors, str]:
    """The tensors of a file from `write_tensors`, and its JSON document."""
    content = read_bytes(path, limit_bytes)
    try:
        tensors = safetensors.numpy.load(content)
        header = json.loads(content[8 : 8 + int.from_bytes(content[:8], "little")])
        return tensors, header["__metadata__"]["jc5a"]
    except (safetensors.SafetensorError, KeyError, TypeError):
        raise InputError(
            f"{path}: is not a complete safetensors file from `jc5a train` "
            "(weights are never loaded from zip or pickle files)"
        ) from None


def load_actor(path: Path) -> Actor:
    """Read and check a weights file. Raise `InputError` if it is not valid."""
    tensors, metadata = read_tensors(path, _MAX_WEIGHTS_BYTES)
    info = parse_versioned(metadata, path, WEIGHTS_FORMAT, WeightsInfo)
    width, outputs = info.widths()
    layers = []
    for index in range(len(tensors) // 2):
        weight, bias = (tensors.get(f"layers.{index}.{name}") for name in ("weight", "bias"))
        if weight is None or bias is None or weight.shape != (*bias.shape, width):
            raise InputError(f"{path}: layer {index} is missing or has the wrong shape")
        if not (np.isfinite(weight).all() and np.isfinite(bias).all()):
            raise InputError(f"{path}: layer {index} holds NaN or infinity")
        layers.append((weight.astype(np.float64), bias.astype(np.float64)))
        width = bias.size
    if not layers or width != outputs:
        raise InputError(f"{path}: the network has {width} outputs, but needs {outputs}")
    return Actor(info, tuple(layers))
