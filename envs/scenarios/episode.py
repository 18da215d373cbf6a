"""A sequence of slots, joined by where the UAVs are and what they cache."""

from dataclasses import replace

from jc5a.envs.model import Decision, Flight, Mbs, Outcome, Radio, Services, Slot, evaluate
from jc5a.envs.scenarios.draws import Draws
from jc5a.envs.scenarios.layout import lay_out
from jc5a.envs.scenarios.scenario import Scenario
from jc5a.envs.scenarios.seeds import Split


class RuleError(ValueError):
    """A decision broke a rule, so the episode cannot go on from it."""


class Episode:
    """One seed of a scenario. Read `slot`, then `advance` with a decision, until `done`."""

    def __init__(self, scenario: Scenario, seed: int, split: Split = "benchmark") -> None:
        layout = lay_out(scenario)
        self._draws = Draws(scenario, layout, seed, split)
        self.slots = layout.slots
        self.index = 0
        probabilistic = scenario.channel == "probabilistic"
        self.slot = Slot(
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
                line_of_sight=scenario.line_of_sight if probabilistic else None,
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
            ),
            mbs=Mbs(
                xy_m=layout.mbs_xy_m,
                height_m=scenario.mbs_height_m,
                cpu_hz=1e9 * scenario.mbs_cpu_ghz,
                j_per_cycle=scenario.mbs_j_per_cycle,
                budget_j=scenario.mbs_budget_j,
            ),
            uavs=self._draws.uavs,
            isds=self._draws.isds,
            tasks=self._draws.tasks(0),
        )

    @property
    def done(self) -> bool:
        """Whether every slot has been decided."""
        return self.index >= self.slots

    def advance(self, decision: Decision) -> Outcome:
        """Have the referee score a decision, and move to the next slot. Raises `RuleError`."""
        if self.done:
            raise RuntimeError("the episode is over")
        outcome = evaluate(self.slot, decision)
        if outcome.broken_rules:
            raise RuleError("; ".join(outcome.broken_rules))
        self.index += 1
        uavs = replace(self.slot.uavs, xy_m=decision.uav_xy_m, caches=decision.caches)
        self.slot = replace(self.slot, uavs=uavs, tasks=self._draws.tasks(self.index))
        return outcome
