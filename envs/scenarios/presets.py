"""Loads the preset scenarios of `conf/scenario` by name, without Hydra."""

import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from jc5a.envs.common import InputError, brief, suggestion
from jc5a.envs.scenarios.scenario import Scenario

ScenarioLike = Scenario | str | Mapping[str, Any] | None
"""A `Scenario`, the name of a preset, a mapping of scenario keys, or `None` for the paper's."""

FORMULAS: dict[str, Callable[[float, float], float]] = {
    "grid_uavs": lambda isds, per_uav: max(2, round(math.sqrt(isds / per_uav))) ** 2,
    "grid_side_m": lambda uavs, cell_m: math.ceil(math.sqrt(uavs)) * cell_m,
    "times": lambda first, second: float(first) * float(second),
}
"""The functions that a preset may call, in the form `${name:${.key},number}`."""

_FOLDER = Path(__file__).parents[2] / "conf" / "scenario"
_FORMULA = re.compile(r"\$\{(\w+):\$\{\.(\w+)\},(\d+)\}")


def as_scenario(scenario: ScenarioLike, **keys: Any) -> Scenario:
    """Build a scenario, and override some of its keys.

    Args:
        scenario: A `Scenario`, a preset's name, a mapping of keys, or `None` for the paper's.
        **keys: The scenario keys to override.

    Returns:
        The validated scenario.

    Raises:
        InputError: If the preset or a key is unknown, or if a value is invalid.
    """
    if not isinstance(scenario, str):
        if not isinstance(scenario, Scenario | Mapping | None):
            raise InputError(
                "scenario: should be a preset's name, a Scenario or a mapping of its keys, "
                f"not {brief(scenario)}"
            )
        return Scenario.parse({**dict(scenario or {}), **keys}, "scenario")
    names = sorted(path.stem for path in _FOLDER.glob("*.yaml"))
    if scenario not in names:
        hint = suggestion(scenario, names) or f"; the presets are {', '.join(names)}"
        raise InputError(f"scenario: there is no preset {brief(scenario)}{hint}")
    preset = yaml.safe_load((_FOLDER / f"{scenario}.yaml").read_text(encoding="utf-8"))
    preset.pop("defaults", None)  # The defaults of `Scenario` are already the paper's values.
    found = {key: _FORMULA.fullmatch(str(value)) for key, value in preset.items()}
    formulas = {key: match for key, match in found.items() if match and key not in keys}
    values = {key: value for key, value in preset.items() if not found[key]} | keys
    for key, match in formulas.items():
        argument = getattr(Scenario.parse(values, "scenario"), match[2])
        if argument is None:
            raise InputError(f"scenario.{match[2]}: the preset '{scenario}' needs a number")
        values[key] = FORMULAS[match[1]](argument, int(match[3]))
    return Scenario.parse(values, "scenario")
