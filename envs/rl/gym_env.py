"""The problem as a Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from jc5a.envs.common import InputError
from jc5a.envs.model import Decision, Slot
from jc5a.envs.rl.action import action_length, decode
from jc5a.envs.rl.blocks import Sizes
from jc5a.envs.rl.extended import WiderOptions
from jc5a.envs.rl.observation import observation_length, observe
from jc5a.envs.rl.stepping import checked_split, chosen_scenario, slot_info, start_episode
from jc5a.envs.scenarios import Episode, ScenarioLike, Split, as_scenario

Vector = NDArray[np.float32]
Step = tuple[Vector, float, bool, bool, dict[str, Any]]


class IcpsEnv(gymnasium.Env[Vector, Vector]):
    """UAV-assisted edge computing for an industrial cyber-physical system.

    ## Actions
    A flat `Box(-1, 1)`: site scores, claims on the pools, velocities and keep scores, laid out
    as `jc5a.envs.Action` says. Home scores and climbs follow where the scenario allows them, as
    `jc5a.envs.rl.WiderAction` says. Every finite action keeps the rules; NaN raises `ValueError`.

    ## Observations
    A flat `Box(-1, 1)` of fixed scaling, laid out as `jc5a.envs.Observation` says. Rates to other
    homes, altitudes, batteries and prices follow where they apply: `jc5a.envs.rl.WiderObservation`.

    ## Reward
    Minus the referee's cost of the slot, in seconds, with whatever energy the scenario prices.
    Budgets and batteries are no part of it: `info["overruns"]` counts those overrun. `info` also
    holds the slot's `cost_s`, `tasks`, `delay_s`, `late_tasks`, `isd_energy_j`, `uav_energy_j` and
    `mbs_energy_j`; the attributes `decision` and `outcome` hold the last slot in full.

    ## Start
    `reset(seed=s)` starts episode `s` of the environment's `split`. The default, `"training"`,
    shares no episode with the benchmark; `"benchmark"` gives the harness's episodes.
    `options={"scenario": ...}` swaps in another scenario of the same sizes and wider options.

    ## End
    The episode is truncated after its last slot. It never terminates.

    ## Arguments
    `scenario` is a preset's name, a `Scenario` or a mapping of its keys. Further keywords
    override them.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioLike = None,
        split: Split = "training",
        render_mode: str | None = None,
        **overrides: Any,
    ) -> None:
        if render_mode not in (None, "rgb_array"):
            raise InputError(f"render_mode: only 'rgb_array' is offered, not {render_mode!r}")
        self.scenario = as_scenario(scenario, **overrides)
        self.split = checked_split(split)
        self.render_mode = render_mode
        self._shown = Episode(self.scenario, 0, split).slot
        self.sizes, self.wider = Sizes.of(self._shown), WiderOptions.of(self._shown)
        self.observation_space = unit_box(observation_length(self.sizes, self.wider))
        self.action_space = unit_box(action_length(self.sizes, self.wider))
        self.decision: Decision | None = None
        self._episode: Episode | None = None

    @property
    def episode(self) -> Episode:
        """The episode under way."""
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("call reset first")
        return self._episode

    @property
    def slot(self) -> Slot:
        """The slot that the next action decides."""
        return self.episode.slot

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Start an episode. Without a seed, the next one follows from the last seed given."""
        super().reset(seed=seed)
        scenario = chosen_scenario(options, self.scenario)
        episode, info = start_episode(scenario, self.split, seed, self.np_random)
        if Sizes.of(episode.slot) != self.sizes:
            raise InputError(f"scenario: its sizes differ from this environment's {self.sizes}")
        if (wider := WiderOptions.of(episode.slot)) != self.wider:
            raise InputError(
                f"scenario: its wider options ({wider}) differ from this environment's "
                f"({self.wider}), and so would its spaces"
            )
        self.scenario, self._episode, self.decision = scenario, episode, None
        return observe(self.slot), info

    def step(self, action: Vector) -> Step:
        """Decode an action and play it."""
        return self.play(decode(self.slot, action))

    def play(self, decision: Decision) -> Step:
        """Like `step`, for a decision made elsewhere. Raises `RuleError` if it breaks a rule."""
        info = self.advance(decision)
        return observe(self.slot), -self.outcome.cost_s, False, self.episode.done, info

    def advance(self, decision: Decision) -> dict[str, Any]:
        """Like `play`, for those who observe in their own way. Returns `info` alone."""
        slot = self.slot
        self.outcome = self.episode.advance(decision)
        self._shown, self.decision = slot, decision
        return slot_info(slot, self.outcome)

    def render(self) -> Any:
        """A map of the last slot as it was decided, or of the first before any step."""
        if self.render_mode is None:
            return None
        from jc5a.envs.rl.rendering import draw_frame

        return draw_frame(self._shown if self.decision else self.slot, self.decision)


def unit_box(length: int) -> Any:
    """A flat `Box(-1, 1)`."""
    return Box(-1.0, 1.0, (length,), np.float32)
