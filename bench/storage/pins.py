"""Pins, which show whether two runs had the same episodes.

A pin holds the scenario and a hash of the random numbers of each seed.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from jc5a.envs import Scenario
from jc5a.envs.common import Floats, Model
from jc5a.envs.scenarios import Draws, lay_out

_KEPT_BITS = 12
"""Only the leading bits are hashed, because the last bits of a power depend on the machine."""


class Pin(Model):
    """A scenario's parameters, and the hash of each seed's draws."""

    scenario: dict[str, Any]
    draws: dict[int, str]

    def departures(self, pinned: "Pin") -> list[str]:
        """Why these episodes do not include the pinned ones; nothing, if they do."""
        # A key that one side lacks came with a later release, whose default changes nothing.
        defaults = Scenario().model_dump(mode="json")
        own, theirs = defaults | self.scenario, defaults | pinned.scenario
        if changed := [key for key in own | theirs if own.get(key) != theirs.get(key)]:
            return [_change(key, own.get(key), theirs.get(key)) for key in changed]
        if lacking := pinned.draws.keys() - self.draws.keys():
            return [f"seeds lacks {len(lacking)} of the {len(pinned.draws)} pinned ones"]
        if any(self.draws[seed] != drawn for seed, drawn in pinned.draws.items()):
            return ["the random draws differ, as they may under another NumPy"]
        return []


def _change(key: str, own: Any, pinned: Any) -> str:
    if isinstance(own, dict) or isinstance(pinned, dict):
        return f"scenario.{key} differs"
    return f"scenario.{key} is {json.dumps(own, ensure_ascii=False)}, not {json.dumps(pinned)}"


def pin_of(scenario: Scenario, seeds: Iterable[int]) -> Pin:
    """The pin of these episodes as they are drawn here. A user's parts are not run for it."""
    layout = lay_out(scenario)
    sizes = {"isds": layout.isds, "slots": layout.slots, "area_m": list(layout.area_m)}
    return Pin(
        scenario=scenario.model_dump(mode="json") | sizes,
        draws={
            seed: "" if scenario.parts else rounded_hash(drawn_numbers(scenario, seed))
            for seed in seeds
        },
    )


def drawn_numbers(scenario: Scenario, seed: int) -> Floats:
    """All that chance decides in an episode, whatever the algorithm does."""
    return np.concatenate([np.ravel(each) for each in _drawn(scenario, seed)], dtype=np.float64)


def _drawn(scenario: Scenario, seed: int) -> Iterator[Any]:
    layout = lay_out(scenario)
    draws = Draws(scenario, layout, seed, "benchmark")
    uavs, isds, xy_m = draws.uavs, draws.isds, draws.isds.xy_m
    yield from (uavs.cpu_hz, uavs.tx_w, uavs.cache_size, isds.home, isds.cpu_hz, isds.tx_w)
    for index in range(layout.slots):
        xy_m = draws.isd_xy_m(index, xy_m) if index else xy_m
        tasks = draws.tasks(index, xy_m)
        yield from (xy_m, tasks.bits, tasks.cycles_per_bit, tasks.service, tasks.deadline_s)


def rounded_hash(numbers: Floats) -> str:
    """A hash of the numbers' leading bits."""
    fraction, exponent = np.frexp(numbers)
    rounded = np.ldexp(np.rint(fraction * 2**_KEPT_BITS), exponent - _KEPT_BITS)
    unsigned_zeros = rounded + 0.0
    return hashlib.sha256(unsigned_zeros.astype("<f8").tobytes()).hexdigest()[:16]
