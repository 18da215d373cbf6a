"""An episode's channel: its path loss, and each slot's fading."""

from dataclasses import replace

import numpy as np

from jc5a.envs.common import LARGEST, Built, Floats, InputError, Part, brief
from jc5a.envs.model import (
    Channel,
    Fading,
    Paths,
    Probabilistic,
    Slot,
    backhaul,
    has_own_gain,
    relay,
    uplink,
)
from jc5a.envs.scenarios.scenario import CHANNELS, Scenario
from jc5a.envs.scenarios.seeds import Split, stream

_KEY = "scenario.channel"


class Propagation:
    """Applies `scenario.channel` to the slots of one episode.

    If a user's class only adds fading, the slots hold just the drawn factors. Such slots can be
    written to a file.
    """

    def __init__(self, scenario: Scenario, seed: int, split: Split) -> None:
        self._name = (split, seed)
        self._gain: Built | None = None
        self._fader: Built | None = None
        environment = scenario.channel
        if isinstance(component := scenario.channel, Part):
            built = component.build(_KEY, "gain", "fading")
            environment = _environment(built)
            if built.has("gain") and has_own_gain(built.instance):
                self._gain = built
            if built.has("fading"):
                # Algorithms can reach `own_gain`. Fading uses a second instance to hide its state.
                self._fader = built if self._gain is None else component.build(_KEY, "fading")
        self.own_gain: Channel | None = self._gain.instance if self._gain else None
        try:
            self.line_of_sight = scenario.line_of_sight_in(environment)
        except ValueError as error:
            raise InputError(f"scenario.{error}") from None

    def apply(self, slot: Slot, slot_index: int) -> Slot:
        """Add the user's path loss to the slot, and draw fading at the starting positions."""
        if self._gain and slot_index == 0:
            for paths in _all_paths(slot):  # Check here, where an error can name the user's line.
                _power_ratios(self._gain, "gain", paths)
            slot = replace(slot, channel=self.own_gain)
        if self._fader is None:
            return slot
        factors: dict[str, Floats] = {
            paths.link: _power_ratios(
                self._fader, "fading", paths, stream(*self._name, paths.link, slot_index)
            )
            for paths in _all_paths(slot)
        }
        return replace(slot, fading=Fading(**factors))


def _all_paths(slot: Slot) -> list[Paths]:
    isds, uavs, xy_m = np.arange(len(slot.isds)), np.arange(len(slot.uavs)), slot.uavs.xy_m
    return [
        uplink(slot, xy_m, None, isds[:, None], np.tile(uavs, (len(isds), 1))).paths,
        relay(slot, xy_m, None, uavs[:, None], uavs).paths,
        backhaul(slot, xy_m, None, uavs).paths,
    ]


def _power_ratios(channel: Built, method: str, paths: Paths, *more: object) -> Floats:
    shape, answer = paths.ground_m2.shape, channel.call(method, paths, *more)
    for_each = np.full(shape, answer) if np.isscalar(answer) else answer
    ratios = channel.numbers(method, for_each, shape)
    if not ((ratios >= 0) & (ratios <= LARGEST)).all():
        raise channel.fault(method, f"should return power ratios from 0 to {LARGEST:g}, not dB")
    return ratios


def _environment(channel: Built) -> str:
    """The name of the built-in channel that a user's channel extends."""
    inherited = "probabilistic" if isinstance(channel.instance, Probabilistic) else "free_space"
    name = getattr(channel.instance, "environment", None) or inherited
    if not isinstance(name, str) or name not in CHANNELS:
        raise InputError(
            f"{_KEY}: its environment, {brief(name)}, should be one of {', '.join(CHANNELS)}"
        )
    return name
