"""A pacing that spends energy on an early climb, and saves that energy in later slots."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from jc5a.algorithms.core import ALTITUDE_CHOICE, part
from jc5a.algorithms.pacing.even import EvenPacing, reserve_j
from jc5a.envs import Slot, fly
from jc5a.envs.common import Count, Floats, Fraction, NonNegative
from jc5a.envs.model import uplink

_ALTITUDES_TRIED = 41


@part
class Lookahead:
    """Choose each UAV's climb by the delay that it is expected to save in all remaining slots.

    A UAV pays for a climb once, and every later slot benefits. A solver that sees only one slot
    misses this benefit. `Lookahead` predicts the later demand from the demand so far. After the
    climb, it spreads the rest of the battery evenly.

    Attributes:
        memory: How slowly the predicted demand changes, from 0 to 1. The weight of earlier demand
            is multiplied by this factor in each slot.
        battery_price: The value of battery energy, in seconds of cost per joule.
        horizon_slots: The number of slots to plan for when there is no battery.
    """

    handles: ClassVar[frozenset[str]] = ALTITUDE_CHOICE

    memory: Fraction = 0.9
    battery_price: NonNegative = 0.002
    horizon_slots: Count = 20

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Forget the demand seen so far.

        Args:
            seed: Not used.
        """
        self._seen = 0
        self._demand: Floats = np.zeros(0)

    def pace(self, slot: Slot) -> Slot:
        """Choose the climb, and set the UAVs' energy budgets for one slot.

        Args:
            slot: The current slot.

        Returns:
            The slot with the UAVs at their new altitudes, and with the energy that they may still
            spend. If climbing is impossible or free, the result is that of `EvenPacing`.
        """
        uavs = slot.uavs
        if not slot.climb_m or (uavs.battery_j is None and not uavs.energy_weight.any()):
            return EvenPacing().pace(slot)  # Climbing is impossible or free, so it needs no plan.
        root_bits, cycles = self._expect(slot)
        slots, need_j = self.horizon_slots, reserve_j(slot, float(cycles.sum()))
        if uavs.battery_j is not None:
            slots = slot.slots_left or slots
        surplus_j = np.inf if uavs.battery_j is None else uavs.battery_j - slots * need_j
        climb_m = self._target_m(slot, root_bits, slots) - slot.altitudes()
        if j_per_m := slot.flight.climb_j_per_m:
            affordable_j = np.minimum(surplus_j, uavs.budget_j - need_j).clip(0)
            climb_m = np.minimum(climb_m, affordable_j / j_per_m)
        altitude_m = fly(slot, np.zeros_like(uavs.xy_m), climb_m)[1]
        climb_j = j_per_m * np.maximum(altitude_m - slot.altitudes(), 0.0)
        uavs = replace(
            uavs,
            altitude_m=altitude_m,
            budget_j=(uavs.budget_j - climb_j).clip(0),
            battery_j=None if uavs.battery_j is None else (uavs.battery_j - climb_j).clip(0),
        )
        level = slot.flight.model_copy(update={"altitude_range_m": None})
        return EvenPacing().pace(replace(slot, uavs=uavs, flight=level))

    def _expect(self, slot: Slot) -> Floats:
        """Update and return each ISD's mean `sqrt(bits)` and mean cycles. Shape `(2, isds)`."""
        now = np.array([np.sqrt(slot.tasks.bits), slot.tasks.cycles])
        if self._demand.shape != now.shape:
            self._seen, self._demand = 0, now
        self._seen += 1
        self._demand += max(1 - self.memory, 1 / self._seen) * (now - self._demand)
        return self._demand

    def _target_m(self, slot: Slot, root_bits: Floats, slots: int) -> Floats:
        """The altitude that minimises each UAV's cost of climbing and of all later uploads."""
        uavs, start_m, home = slot.uavs, slot.altitudes(), slot.isds.home
        range_m = slot.flight.altitude_range_m or (0.0, 0.0)
        tried_m = np.outer(np.linspace(*range_m, _ALTITUDES_TRIED), np.ones(len(uavs)))
        tried_m = np.vstack([start_m, tried_m])
        unfaded, isds, upload_s = replace(slot, fading=None), np.arange(len(home)), []
        for altitude_m in tried_m:
            rate_bps = uplink(unfaded, uavs.xy_m, altitude_m, isds, home).rate_bps()
            upload_s.append(np.bincount(home, root_bits / np.sqrt(rate_bps), len(uavs)) ** 2)
        price = uavs.energy_weight + self.battery_price * (uavs.battery_j is not None)
        # Descending is free, but climbing back is not. So both directions pay for a climb.
        change_s = price * slot.flight.climb_j_per_m * np.abs(tried_m - start_m)
        best = (slots * np.array(upload_s) + change_s).argmin(axis=0)
        target_m: Floats = tried_m[best, np.arange(len(uavs))]
        return target_m
