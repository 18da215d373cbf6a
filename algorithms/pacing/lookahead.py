"""Climbing early, and paying the energy back later."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import part
from jc5a.algorithms.pacing.even import EvenPacing, reserve_j
from jc5a.envs import Slot, fly
from jc5a.envs.common import Count, Floats, Fraction, NonNegative
from jc5a.envs.model import uplink

_ALTITUDES_TRIED = 41


@part
class Lookahead:
    """Settle each UAV's climb by what it should save in all the slots that are left.

    A climb is paid for once and serves every later slot, which one slot's solver cannot see.
    Later slots are taken to bring the demand seen so far, faded by `memory` each slot. A joule from
    the battery is valued at `battery_price` seconds, and what is left is spread evenly. With no
    battery the episode's end is unknown, and `horizon_slots` stands in.
    """

    memory: Fraction = 0.9
    battery_price: NonNegative = 0.002
    horizon_slots: Count = 20

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Forget all demand."""
        self._seen = 0
        self._demand: Floats = np.zeros(0)

    def pace(self, slot: Slot) -> Slot:
        """The slot after this second's climb, with what the UAVs may still spend in it."""
        uavs = slot.uavs
        if not slot.climb_m or (uavs.battery_j is None and not uavs.energy_weight.any()):
            return EvenPacing().pace(slot)  # Climbing is impossible or free, so nothing is to plan.
        root_bits, cycles = self._expect(slot)
        slots, need_j = slot.slots_left or self.horizon_slots, reserve_j(slot, float(cycles.sum()))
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
        """Per ISD, in two rows: the mean root of its bits, and its mean cycles."""
        now = np.array([np.sqrt(slot.tasks.bits), slot.tasks.cycles])
        if self._demand.shape != now.shape:
            self._seen, self._demand = 0, now
        self._seen += 1
        self._demand += max(1 - self.memory, 1 / self._seen) * (now - self._demand)
        return self._demand

    def _target_m(self, slot: Slot, root_bits: Floats, slots: int) -> Floats:
        """The altitude at which each UAV's uploads and climb would cost least from here on."""
        uavs, start_m, home = slot.uavs, slot.altitudes(), slot.isds.home
        range_m = slot.flight.altitude_range_m or (0.0, 0.0)
        tried_m = np.outer(np.linspace(*range_m, _ALTITUDES_TRIED), np.ones(len(uavs)))
        tried_m = np.vstack([start_m, tried_m])
        unfaded, isds, upload_s = replace(slot, fading=None), np.arange(len(home)), []
        for altitude_m in tried_m:
            rate_bps = uplink(unfaded, uavs.xy_m, altitude_m, isds, home).rate_bps()
            upload_s.append(np.bincount(home, root_bits / np.sqrt(rate_bps), len(uavs)) ** 2)
        price = uavs.energy_weight + self.battery_price * (uavs.battery_j is not None)
        # Sinking is free, but the way back is not, so either way has to be worth its climb.
        change_s = price * slot.flight.climb_j_per_m * np.abs(tried_m - start_m)
        best = (slots * np.array(upload_s) + change_s).argmin(axis=0)
        target_m: Floats = tried_m[best, np.arange(len(uavs))]
        return target_m
