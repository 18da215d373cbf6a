"""What algorithms see of a slot, when they do not know the truth."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from jc5a.envs.common import brief, replace_unchecked
from jc5a.envs.model import Fading, Slot
from jc5a.envs.scenarios.scenario import Scenario
from jc5a.envs.scenarios.seeds import Split, stream


class Estimator(Protocol):
    """The interface of an estimator. Pass your own class as `Scenario.estimator`.

    Each episode gets its own instance, so the instance may remember earlier slots.
    """

    def estimate(self, slot: Slot, rng: np.random.Generator) -> Slot:
        """Decide what the algorithms see of a slot. This is called once per slot, in order.

        Args:
            slot: The true slot.
            rng: The only source of random numbers that you may use.

        Returns:
            A changed copy of the slot, made with `dataclasses.replace`. You may change `fading`,
            `radio`, the backlogs, the ISDs' positions, and the tasks' `bits`, `cycles_per_bit` and
            `deadline_s`. Do not change what the rules depend on, such as the UAVs' positions or
            which ISDs have a task.
        """


class Estimation:
    """Applies the estimator, the random errors and the deadline margin, in this order."""

    def __init__(self, scenario: Scenario, seed: int, split: Split) -> None:
        self._scenario, self._name = scenario, (split, seed)
        own = scenario.parts.get("estimator")
        self._own = own.build("scenario.estimator", "estimate") if own else None

    def apply(self, true: Slot) -> Slot:
        """Return the slot that algorithms see. With every option off, that is `true` itself."""
        scenario, slot = self._scenario, self._by_own_estimator(true)
        if scenario.channel_error_db:
            slot = replace_unchecked(slot, fading=self._noisy_fading(slot, true.index))
        if deviation := scenario.cycles_error:
            normal = stream(*self._name, "cycles error", true.index).normal(size=len(slot.isds))
            seen = slot.tasks.cycles_per_bit * np.exp(deviation * normal - deviation**2 / 2)
            slot = replace_unchecked(slot, tasks=replace(slot.tasks, cycles_per_bit=seen))
        if scenario.deadline_margin:
            deadline_s = slot.tasks.deadline_s * (1 - scenario.deadline_margin)
            slot = replace_unchecked(slot, tasks=replace(slot.tasks, deadline_s=deadline_s))
        return true if slot is true else replace_unchecked(slot, estimated=True)

    def _noisy_fading(self, slot: Slot, index: int) -> Fading:
        """The product of the fading and the errors, so that neither can be read alone."""
        isds, uavs, factors = len(slot.isds), len(slot.uavs), {}
        for link, shape in (("uplink", (isds, uavs)), ("relay", (uavs, uavs)), ("backhaul", uavs)):
            normal = stream(*self._name, f"{link} error", index).normal(size=shape)
            error = 10 ** (self._scenario.channel_error_db * normal / 10)
            factors[link] = error * (getattr(slot.fading, link) if slot.fading else 1.0)
        return Fading(**factors)

    def _by_own_estimator(self, true: Slot) -> Slot:
        if self._own is None:
            return true
        slot = self._own.call("estimate", true.copy(), stream(*self._name, "estimator", true.index))
        if not isinstance(slot, Slot):
            raise self._own.fault("estimate", f"should return a Slot, not {brief(slot)}")
        seen = _ruled_by(slot)
        for name, value in _ruled_by(true).items():
            if seen[name] != value:
                raise self._own.fault("estimate", f"changed {name}, on which the rules depend")
        return slot


def _ruled_by(slot: Slot) -> dict[str, object]:
    """The values that decide whether a decision keeps the rules."""
    uavs, isds, tasks = slot.uavs, slot.isds, slot.tasks
    arrays = {
        "tasks.present": tasks.present,
        "tasks.service": tasks.service * tasks.present,
        **{f"isds.{name}": getattr(isds, name) for name in ("home", "cpu_hz", "tx_w")},
        **{f"uavs.{name}": getattr(uavs, name) for name in ("xy_m", "cache_size", "end_xy_m")},
        "uavs.altitude_m": slot.altitudes(),
    }
    return {
        **{name: array if array is None else array.tobytes() for name, array in arrays.items()},
        **{name: getattr(slot, name) for name in ("slot_s", "area_m", "flight", "slots_left")},
        "uavs.caches": uavs.caches,
    }
