"""An episode, which is a sequence of slots drawn from a scenario."""

import numpy as np

from jc5a.envs.common import replace_unchecked, squared_distances
from jc5a.envs.flight import check_mission
from jc5a.envs.model import (
    Decision,
    Flight,
    Mbs,
    Outcome,
    PerResource,
    Radio,
    Services,
    Slot,
    evaluate,
)
from jc5a.envs.scenarios.draws import Draws
from jc5a.envs.scenarios.estimation import Estimation
from jc5a.envs.scenarios.layout import lay_out, warn_once
from jc5a.envs.scenarios.propagation import Propagation
from jc5a.envs.scenarios.scenario import Scenario
from jc5a.envs.scenarios.seeds import Split


class RuleError(ValueError):
    """A decision broke a rule of the model, so the episode cannot continue with it.

    `Episode.advance` raises this error. The message lists every broken rule.
    """


class Episode:
    """One random sequence of slots from a scenario.

    Read `slot`, make a decision, and pass the decision to `advance`. Repeat until `done` is true.
    The UAVs' positions, caches and batteries carry over from one slot to the next. The tasks and
    the ISDs' positions depend on the seed but not on the decisions, so all algorithms face the
    same tasks.

    Args:
        scenario: The parameters to draw the episode from.
        seed: The number of the episode. The same scenario, seed and split give the same episode.
        split: The set of episodes: `"benchmark"`, `"validation"` or `"training"`. The same seed
            gives unrelated episodes in different splits.

    Attributes:
        slot: The `Slot` to decide next. With estimation errors, it is an estimate.
        index: The index of that slot, counted from 0.
        slots: The number of slots in the episode.

    Raises:
        InputError: If a file or class that the scenario names cannot be used, if the UAVs'
            starting positions break a rule, or if a UAV cannot reach its end point.

    Warns:
        InputWarning: If a table of positions or tasks may have been misread.

    Examples:
        Play three slots in which the UAVs hover and every task runs on its own ISD.

        >>> import numpy as np
        >>> from jc5a.envs import IDLE, LOCAL, Decision, Episode, Scenario
        >>> episode = Episode(Scenario(isds=2, slots=3), seed=0)
        >>> while not episode.done:
        ...     slot = episode.slot
        ...     sites = np.where(slot.tasks.present, LOCAL, IDLE)
        ...     decision = Decision(slot.uavs.xy_m, slot.uavs.caches, sites, np.zeros((2, 4)))
        ...     print(round(episode.advance(decision).cost_s, 2))
        14.98
        1.03
        15.27
    """

    def __init__(self, scenario: Scenario, seed: int, split: Split = "benchmark") -> None:
        layout = lay_out(scenario)
        warn_once(scenario, layout)
        self._draws = Draws(scenario, layout, seed, split)
        self._propagation = Propagation(scenario, seed, split)
        self._estimation = Estimation(scenario, seed, split)
        self.slots = layout.slots
        self.index = 0
        self._follows_nearest = scenario.association != "fixed"
        first = Slot(
            slot_s=scenario.slot_s,
            deadline_weight=scenario.deadline_weight,
            area_m=layout.area_m,
            radio=Radio(
                beta0=scenario.beta0,
                noise_w=scenario.noise_w,
                uplink_hz=1e6 * scenario.uplink_mhz,
                relay_hz=1e6 * scenario.relay_mhz,
                backhaul_hz=1e6 * scenario.backhaul_mhz,
                path_loss_exponent=scenario.path_loss_exponent,
                line_of_sight=self._propagation.line_of_sight,
            ),
            services=Services(
                count=scenario.services,
                size_bits=1e6 * scenario.service_mbit,
                fetch_bps=1e6 * scenario.fetch_mbps,
                fetch_model=scenario.fetch_model,
            ),
            flight=Flight(
                altitude_m=scenario.altitude_m,
                max_speed_mps=scenario.max_speed_mps,
                min_separation_m=scenario.min_separation_m,
                propulsion=scenario.propulsion,
                altitude_range_m=scenario.altitude_range_m,
                max_climb_mps=scenario.max_climb_mps,
                climb_j_per_m=scenario.climb_j_per_m,
                no_fly=layout.no_fly,
            ),
            mbs=Mbs(
                xy_m=layout.mbs_xy_m,
                height_m=scenario.mbs_height_m,
                cpu_hz=1e9 * scenario.mbs_cpu_ghz,
                j_per_cycle=scenario.mbs_j_per_cycle,
                budget_j=scenario.mbs_budget_j,
                energy_weight=scenario.mbs_energy_weight,
            ),
            uavs=self._draws.uavs,
            isds=self._draws.isds,
            tasks=self._draws.tasks(0),
            association="free" if scenario.association == "free" else "fixed",
            slots_left=layout.slots,
            backlog_s=PerResource.zeros(layout.isds, scenario.uavs) if scenario.queues else None,
            partial_offloading=scenario.partial_offloading,
            cpu_scaling=scenario.cpu_scaling,
            power_control=scenario.power_control,
        )
        if first.has_mission:
            check_mission(first)
        self._begin(first)

    @property
    def true_slot(self) -> Slot:
        """The slot that the referee scores. Without estimation errors, it is `slot` itself."""
        return self._true_slot or self.slot

    @property
    def done(self) -> bool:
        """Whether every slot has been decided."""
        return self.index >= self.slots

    def advance(self, decision: Decision) -> Outcome:
        """Score a decision for the current slot with `evaluate`, and move to the next slot.

        Args:
            decision: The decision for `slot`.

        Returns:
            The cost, the delays and the energy use of the decision.

        Raises:
            RuleError: If the decision breaks a rule. The episode then stays at the same slot.
            RuntimeError: If the episode is already done.
            InputError: If one of your own model components returns an invalid result.
        """
        if self.done:
            raise RuntimeError("the episode is over; start a new one to continue")
        outcome = evaluate(self.true_slot, decision)
        if outcome.broken_rules:
            raise RuleError("; ".join(outcome.broken_rules))
        self.index += 1
        self._begin(self._next_slot(decision, outcome))
        return outcome

    def _begin(self, slot: Slot) -> None:
        slot = self._propagation.apply(slot, self.index)
        self.slot = self._estimation.apply(slot)
        # Without an estimate, a program may replace `slot`, and the referee scores the new one.
        self._true_slot = None if self.slot is slot else slot

    def _next_slot(self, decision: Decision, outcome: Outcome) -> Slot:
        slot = self.true_slot
        isds, battery_j = slot.isds, slot.uavs.battery_j
        # The referee has checked the decision, and the draws check what users' models return.
        uavs = replace_unchecked(
            slot.uavs,
            xy_m=decision.uav_xy_m,
            caches=decision.caches,
            altitude_m=decision.altitudes_in(slot) if slot.climb_m else slot.uavs.altitude_m,
            battery_j=None
            if battery_j is None
            else np.maximum(battery_j - outcome.uav_energy_j, 0),
        )
        xy_m, home = self._draws.isd_xy_m(self.index, isds.xy_m), isds.home
        if self._follows_nearest:
            home = squared_distances(xy_m, uavs.xy_m).argmin(axis=1)
        if xy_m is not isds.xy_m or home is not isds.home:
            isds = replace_unchecked(isds, xy_m=xy_m, home=home)
        return replace_unchecked(
            slot,
            uavs=uavs,
            isds=isds,
            tasks=self._draws.tasks(self.index, isds.xy_m),
            index=self.index,
            slots_left=None if slot.slots_left is None else slot.slots_left - 1,
            backlog_s=outcome.next_backlog_s,
        )
