"""The paper's outer loop. Each of its components can be replaced."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import (
    ALTITUDE,
    ALTITUDE_CHOICE,
    HOMES,
    ISD_SETTINGS,
    NONE,
    ROUTE_COSTS,
    Allocation,
    Eviction,
    IsdChoices,
    Pacing,
    Placement,
    Plan,
    Planner,
    Pricing,
    Routes,
    Trajectory,
    call_if_present,
    handled_by,
    sample_slot,
)
from jc5a.algorithms.eviction import Lru
from jc5a.algorithms.isd_options import IsdOptions, better_plan
from jc5a.algorithms.pacing import EvenPacing, relax_battery_limit
from jc5a.algorithms.placement.relaxed import Bsumm
from jc5a.algorithms.placement.search import RouteSearch
from jc5a.algorithms.trajectory import Sca
from jc5a.envs import Decision, InputError, PerResource, Slot
from jc5a.envs.common import Count, Floats, Ints, Model, Positive, listed_files
from jc5a.envs.model import SETTING_OPTIONS, flight_j

_Place = Callable[[Planner, Floats, Plan | None], Ints | Routes]


class _Stopping(Model):
    tolerance_s: Positive
    max_rounds: Count


class Alternating:
    """Improve the placement, the shares and the UAV positions in turn (the paper's Algorithm 4).

    With no arguments, this algorithm is J-C5A. The loop first places the tasks. Each round then
    moves the UAVs and places the tasks again. The shares are computed again after every change. The
    loop rejects a step that would make the plan worse.

    Args:
        placement: Chooses where each task runs. The default is `Bsumm`.
        allocation: Chooses the bandwidth and CPU shares. The default is `OptimalShares`.
        trajectory: Chooses where the UAVs fly. The default is `Sca`.
        eviction: Chooses what a full cache drops. The default is `Lru`.
        pacing: Spreads each UAV's battery over the episode. The default is `EvenPacing`.
        pricing: With queues, puts a price on each resource's work, so that the loop looks ahead.
            With the default `None`, the loop minimises the cost of the current slot only.
        fraction: With partial offloading, a number makes every task offload that fraction. With the
            default `None`, the loop chooses the fractions if its components can.
        without: The options that the loop leaves unused, although the slot allows them. The names
            are `"partial_offloading"`, `"cpu_scaling"` and `"power_control"`.
        backend: `"fast"` for the compiled solvers, or `"cvxpy"` for the slow reference solvers. It
            applies only to the components that you leave at their defaults.
        tolerance_s: The loop stops when a new placement lowers the cost by less than this many
            seconds.
        max_rounds: The largest number of rounds in one slot.

    Raises:
        InputError: If a component lacks its main method, or if `tolerance_s` or `max_rounds` is not
            positive.

    Examples:
        Replace two components of J-C5A, and compare the result with local computing.

        >>> from jc5a.algorithms import AllLocal, Alternating, Greedy, Hover
        >>> from jc5a.envs import Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=6, uavs=2), seed=0).slot
        >>> algorithm = Alternating(placement=Greedy(), trajectory=Hover())
        >>> decision = algorithm.decide(slot)
        >>> decision.sites.shape
        (6,)
        >>> evaluate(slot, decision).cost_s < evaluate(slot, AllLocal().decide(slot)).cost_s
        True
    """

    def __init__(
        self,
        *,
        placement: Placement | None = None,
        allocation: Allocation | None = None,
        trajectory: Trajectory | None = None,
        eviction: Eviction | None = None,
        pacing: Pacing | None = None,
        pricing: Pricing | None = None,
        fraction: float | None = None,
        without: Sequence[str] = (),
        backend: Any = "fast",
        tolerance_s: float = 1e-3,
        max_rounds: int = 10,
    ) -> None:
        self.placement = placement or Bsumm(backend=backend)
        self.allocation = allocation or OptimalShares(backend=backend)
        self.trajectory = trajectory or Sca(backend=backend)
        self.eviction = eviction or Lru()
        self.pacing = pacing or EvenPacing()
        self.pricing = pricing
        by_method = {
            "place": self.placement,
            "allocate": self.allocation,
            "start": self.trajectory,
            "evict": self.eviction,
            "pace": self.pacing,
            **({} if pricing is None else {"price": pricing}),
        }
        self._components = tuple(by_method.values())
        for method, component in by_method.items():
            if not hasattr(component, method):
                raise InputError(
                    f"the component {type(component).__name__} needs a method '{method}'"
                )
        self._stopping = _Stopping.parse({"tolerance_s": tolerance_s, "max_rounds": max_rounds})
        unused = [without] if isinstance(without, str) else list(without)
        self._isd_options = IsdOptions.parse({"fraction": fraction, "without": unused})
        self._history: list[Plan] = []

    @property
    def handles(self) -> frozenset[str]:
        """The options of the extended model that this algorithm takes into account."""
        flight = handled_by(self.trajectory, ALTITUDE_CHOICE) | handled_by(self.pacing, NONE)
        placed = handled_by(self.placement, HOMES | ISD_SETTINGS)
        return ROUTE_COSTS | flight | (placed & (HOMES | handled_by(self.allocation, NONE)))

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot.

        Args:
            slot: The slot to decide.

        Returns:
            The UAV positions, caches, sites and shares.
        """
        plan = self.plan(slot)
        return plan.decision(slot, self.eviction.evict(slot, plan.sites))

    def decide_at(
        self, slot: Slot, uav_xy_m: Floats, uav_altitude_m: Floats | None = None
    ) -> Decision:
        """Decide everything except the flight, which the caller gives.

        Args:
            slot: The slot to decide.
            uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`.
            uav_altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None`
                keeps the slot's altitudes.

        Returns:
            A decision with the given positions.
        """
        plan = self.plan_at(slot, uav_xy_m, uav_altitude_m)
        return plan.decision(slot, self.eviction.evict(slot, plan.sites))

    def decide_for(self, slot: Slot, sites: Ints) -> Decision:
        """Decide everything except the sites, which the caller gives.

        Args:
            slot: The slot to decide.
            sites: The site of each ISD's task. Shape `(isds,)`. The sites must fit the caches (see
                `fit_caches`).

        Returns:
            A decision with the given sites.
        """
        plan = self._plan(slot, lambda *_: sites)
        return plan.decision(slot, self.eviction.evict(slot, plan.sites))

    def plan_at(self, slot: Slot, uav_xy_m: Floats, uav_altitude_m: Floats | None = None) -> Plan:
        """Place the tasks and compute the shares at given UAV positions.

        Args:
            slot: The slot to plan.
            uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`.
            uav_altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None`
                keeps the slot's altitudes.

        Returns:
            The plan that `decide_at` turns into a decision.
        """
        # The caller chooses the flight, so the pacing must not plan a climb.
        level = slot.flight.model_copy(update={"altitude_range_m": None})
        paced = self.pacing.pace(replace(slot, flight=level) if slot.climb_m else slot)
        paced = self._for_solvers(slot, replace(slot, uavs=paced.uavs))
        planner = self._planner(slot, paced, uav_xy_m, uav_altitude_m)
        return planner(uav_xy_m, self.placement.place(planner, uav_xy_m, None))

    def plan(self, slot: Slot) -> Plan:
        """Run the loop, with the energy budgets and energy weights that the pacing sets.

        Args:
            slot: The slot to plan.

        Returns:
            The best plan found. `decide` turns this plan into a decision.
        """
        return self._plan(slot, self.placement.place)

    def _plan(self, slot: Slot, place: _Place) -> Plan:
        paced, slots = self._for_solvers(slot, self.pacing.pace(slot)), list[Slot]()
        if self._choices(slot) is not None and isinstance(self.placement, RouteSearch):
            slots += self._isd_options.simpler_slots(paced)
        plans = [self._alternate(slot, each, place) for each in (*slots, paced)]
        best = reduce(partial(better_plan, paced), plans)
        if best.uav_altitude_m is None and paced.climb_m != slot.climb_m:
            return replace(best, uav_altitude_m=paced.altitudes())
        return best

    def _choices(self, slot: Slot) -> IsdChoices | None:
        return self._isd_options.choices(slot, self.handles >= ISD_SETTINGS)

    def _planner(
        self, slot: Slot, paced: Slot, uav_xy_m: Floats, altitude_m: Floats | None
    ) -> Planner:
        if paced.uavs.battery_j is not None:
            paced = relax_battery_limit(slot, paced, flight_j(paced, uav_xy_m, altitude_m))
        return Planner(paced, self.allocation, self._choices(paced)).at(altitude_m)

    def _for_solvers(self, slot: Slot, paced: Slot) -> Slot:
        """The paced slot with the prices on work, and without the options that stay unused."""
        paced = self._isd_options.allowed(paced)
        if self.pricing is not None and slot.backlog_s:
            if not isinstance(price := self.pricing.price(slot), PerResource):
                raise InputError(
                    f"{type(self.pricing).__name__}.price: should return a jc5a.envs.PerResource, "
                    f"not {type(price).__name__}"
                )
            paced = replace(paced, work_price=price)
        return paced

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
                break  # At the same positions, the placement would be the same again.
            planner = planner.at(flown.uav_altitude_m)
            placed = planner(flown.uav_xy_m, place(planner, flown.uav_xy_m, flown))
            best = placed if placed.beats(flown) else flown
            self._history += [flown, best]
            if best.gain_over(flown) < self._stopping.tolerance_s:
                break
        return best

    def warm_up(self, slot: Slot) -> None:
        """Load the compiled code, so that the first decision is not slower than the others.

        Args:
            slot: A slot of the episode. The cvxpy back end compiles its programs for this size.
        """
        for component in self._components:
            call_if_present(component, "warm_up", slot)
        conic = any(
            getattr(component, "backend", None) == "cvxpy" for component in self._components
        )
        sample = slot if conic else sample_slot()
        flying = replace(sample, flight=sample.flight.model_copy(update={"max_speed_mps": 50.0}))
        # A user's component may be unable to solve this made-up slot. If the component has a
        # real fault, the episode raises the error again.
        with suppress(Exception):
            flying = replace(flying, **{name: getattr(slot, name) for name in SETTING_OPTIONS})
            self._alternate(flying, EvenPacing().pace(flying), self.placement.place)

    def reset(self, seed: int) -> None:
        """Start a new episode.

        Args:
            seed: The episode's seed. Each component that has a `reset` method receives it.
        """
        for component in self._components:
            call_if_present(component, "reset", seed)

    def check(self, slot: Slot) -> None:
        """Ask each component whether it can handle the scenario.

        Args:
            slot: A slot of the scenario.

        Raises:
            InputError: If a component cannot handle the scenario.
        """
        self._choices(slot)
        for component in self._components:
            call_if_present(component, "check", slot)

    def cautions(self, slot: Slot) -> list[str]:
        """Collect the components' warnings about the scenario.

        Args:
            slot: A slot of the scenario.

        Returns:
            The text of each warning.
        """
        found = [text for texts in self._gather("cautions", slot) for text in texts]
        proves = hasattr(self.placement, "node_limit")
        if proves and self.pricing is not None and slot.backlog_s:
            found.append(
                "it has a pricing, so it minimises the cost plus the prices; "
                "its decisions are not the optimum of the slot's own cost"
            )
        if proves and slot.estimated:
            found.append("it sees only an estimate, so its proofs do not hold for the true slot")
        return found

    def input_files(self) -> list[Path]:
        """Return the paths of the files that the components read."""
        return [path for component in self._components for path in listed_files(component)]

    def diagnostics(self) -> dict[str, float]:
        """Describe the search for the last decision.

        Returns:
            The number of rounds under the key `rounds`, and the components' own diagnostics.
        """
        own = {"rounds": float(len(self._history) // 2 + 1)}
        return own | {
            key: value
            for component in self._gather("diagnostics")
            for key, value in component.items()
        }

    def traces(self) -> dict[str, list[float]]:
        """Show how the search for the last decision converged.

        Returns:
            The components' own curves, and two curves with one value after each placement and each
            flight step. `step_cost_per_task_s` is the cost per task, and `step_acd_s` is the mean
            delay. Both are in seconds.
        """
        delays_s = [plan.delay_s for plan in self._history]
        tasks = max(int(np.count_nonzero(delays_s[0])), 1)
        own = {
            "step_cost_per_task_s": [plan.cost_s / tasks for plan in self._history],
            "step_acd_s": [float(delay_s.sum()) / tasks for delay_s in delays_s],
        }
        return own | {
            key: curve for component in self._gather("traces") for key, curve in component.items()
        }

    def _gather(self, method: str, *arguments: object) -> list[Any]:
        return [
            getattr(component, method)(*arguments)
            for component in self._components
            if hasattr(component, method)
        ]
