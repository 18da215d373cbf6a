"""The paper's outer loop, over parts that can each be exchanged."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import (
    ALTITUDE,
    Allocation,
    Eviction,
    Pacing,
    Placement,
    Plan,
    Planner,
    Routes,
    Trajectory,
    call_if_present,
    sample_slot,
)
from jc5a.algorithms.eviction import Lru
from jc5a.algorithms.pacing import EvenPacing, forgive
from jc5a.algorithms.placement.relaxed import Bsumm
from jc5a.algorithms.trajectory import Sca
from jc5a.envs import Decision, InputError, Slot
from jc5a.envs.common import Count, Floats, Ints, Model, Positive, listed_files
from jc5a.envs.model import flight_j

_Place = Callable[[Planner, Floats, Plan | None], Ints | Routes]


class _Stopping(Model):
    tolerance_s: Positive
    max_rounds: Count


class Alternating:
    """Algorithm 4: placement, allocation and trajectory in turn, until the cost stops falling.

    With no arguments it is J-C5A. A step that would raise the cost is not taken. `backend`
    applies to the parts that are left at their defaults.
    """

    def __init__(
        self,
        *,
        placement: Placement | None = None,
        allocation: Allocation | None = None,
        trajectory: Trajectory | None = None,
        eviction: Eviction | None = None,
        pacing: Pacing | None = None,
        backend: Any = "fast",
        tolerance_s: float = 1e-3,
        max_rounds: int = 10,
    ) -> None:
        self.placement = placement or Bsumm(backend=backend)
        self.allocation = allocation or OptimalShares(backend=backend)
        self.trajectory = trajectory or Sca(backend=backend)
        self.eviction = eviction or Lru()
        self.pacing = pacing or EvenPacing()
        self._parts = (self.placement, self.allocation, self.trajectory, self.eviction, self.pacing)
        methods = ("place", "allocate", "start", "evict", "pace")
        for part, method in zip(self._parts, methods, strict=True):
            if not hasattr(part, method):
                raise InputError(f"the part {type(part).__name__} needs a method '{method}'")
        self._stopping = _Stopping.parse({"tolerance_s": tolerance_s, "max_rounds": max_rounds})
        self._history: list[Plan] = []

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot."""
        plan = self.plan(slot)
        return plan.decision(slot, self.eviction.evict(slot, plan.sites))

    def decide_at(
        self, slot: Slot, uav_xy_m: Floats, uav_altitude_m: Floats | None = None
    ) -> Decision:
        """Decide all but the flight, for UAVs that fly to the given positions."""
        plan = self.plan_at(slot, uav_xy_m, uav_altitude_m)
        return plan.decision(slot, self.eviction.evict(slot, plan.sites))

    def decide_for(self, slot: Slot, sites: Ints) -> Decision:
        """Decide all but the sites, which must fit the caches."""
        plan = self._plan(slot, lambda *_: sites)
        return plan.decision(slot, self.eviction.evict(slot, plan.sites))

    def plan_at(self, slot: Slot, uav_xy_m: Floats, uav_altitude_m: Floats | None = None) -> Plan:
        """The sites and shares behind `decide_at`."""
        # The flight is the caller's, so the pacing is shown no climb to plan.
        level = slot.flight.model_copy(update={"altitude_range_m": None})
        paced = self.pacing.pace(replace(slot, flight=level) if slot.climb_m else slot)
        planner = self._planner(slot, replace(slot, uavs=paced.uavs), uav_xy_m, uav_altitude_m)
        return planner(uav_xy_m, self.placement.place(planner, uav_xy_m, None))

    def plan(self, slot: Slot) -> Plan:
        """Run the loop, on the slot as the pacing shows it."""
        return self._plan(slot, self.placement.place)

    def _plan(self, slot: Slot, place: _Place) -> Plan:
        paced = self.pacing.pace(slot)
        best = self._alternate(slot, paced, place)
        if best.uav_altitude_m is None and paced.climb_m != slot.climb_m:
            return replace(best, uav_altitude_m=paced.altitudes())
        return best

    def _planner(
        self, slot: Slot, paced: Slot, uav_xy_m: Floats, altitude_m: Floats | None
    ) -> Planner:
        if paced.uavs.battery_j is not None:
            paced = forgive(slot, paced, flight_j(paced, uav_xy_m, altitude_m))
        return Planner(paced, self.allocation).at(altitude_m)

    def _alternate(self, slot: Slot, paced: Slot, place: _Place) -> Plan:
        uav_xy_m, altitude_m = np.asarray(self.trajectory.start(paced)), None
        if uav_xy_m.shape[1:] == (ALTITUDE + 1,):
            uav_xy_m, altitude_m = uav_xy_m[:, :ALTITUDE], uav_xy_m[:, ALTITUDE]
        planner = self._planner(slot, paced, uav_xy_m, altitude_m)
        best = planner(uav_xy_m, place(planner, uav_xy_m, None))
        self._history = [best]
        for _ in range(self._stopping.max_rounds):
            planner = planner.at(best.uav_altitude_m, best.workload.home)
            flown: Plan = call_if_present(self.trajectory, "improve", planner, best, default=best)
            if not flown.beats(best):
                break  # At the same positions, SP1 would only repeat itself.
            planner = planner.at(flown.uav_altitude_m)
            placed = planner(flown.uav_xy_m, place(planner, flown.uav_xy_m, flown))
            best = placed if placed.beats(flown) else flown
            self._history += [flown, best]
            if best.gain_over(flown) < self._stopping.tolerance_s:
                break
        return best

    def warm_up(self, slot: Slot) -> None:
        """Load the kernels, and compile the cvxpy back end's programs for this slot's sizes."""
        for part in self._parts:
            call_if_present(part, "warm_up", slot)
        conic = any(getattr(part, "backend", None) == "cvxpy" for part in self._parts)
        sample = slot if conic else sample_slot()
        flying = replace(sample, flight=sample.flight.model_copy(update={"max_speed_mps": 50.0}))
        # A user's part need not be able to solve this made-up slot. If the part has a real
        # fault, the episode raises it again.
        with suppress(Exception):
            self._alternate(flying, EvenPacing().pace(flying), self.placement.place)

    def reset(self, seed: int) -> None:
        """Pass the episode's seed to the parts that keep state."""
        for part in self._parts:
            call_if_present(part, "reset", seed)

    def check(self, slot: Slot) -> None:
        """Let each part refuse the scenario."""
        for part in self._parts:
            call_if_present(part, "check", slot)

    def cautions(self, slot: Slot) -> list[str]:
        """The parts' warnings about the scenario."""
        return [text for texts in self._gather("cautions", slot) for text in texts]

    def input_files(self) -> list[Path]:
        """The files that the parts read."""
        return [path for part in self._parts for path in listed_files(part)]

    def diagnostics(self) -> dict[str, float]:
        """The number of rounds, and the parts' own figures."""
        own = {"rounds": float(len(self._history) // 2 + 1)}
        return own | {
            key: value for part in self._gather("diagnostics") for key, value in part.items()
        }

    def traces(self) -> dict[str, list[float]]:
        """Cost and mean delay after each placement and each flight, and the parts' own curves."""
        delays_s = [plan.delay_s for plan in self._history]
        tasks = max(int(np.count_nonzero(delays_s[0])), 1)
        own = {
            "step_cost_per_task_s": [plan.cost_s / tasks for plan in self._history],
            "step_acd_s": [float(delay_s.sum()) / tasks for delay_s in delays_s],
        }
        return own | {key: curve for part in self._gather("traces") for key, curve in part.items()}

    def _gather(self, method: str, *arguments: object) -> list[Any]:
        return [getattr(part, method)(*arguments) for part in self._parts if hasattr(part, method)]
