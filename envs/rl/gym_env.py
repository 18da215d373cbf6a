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
from jc5a.envs.rl.stepping import checked_split, chosen_scenario, ending, slot_info, start_episode
from jc5a.envs.scenarios import Episode, ScenarioLike, Split, as_scenario

Vector = NDArray[np.float32]
Step = tuple[Vector, float, bool, bool, dict[str, Any]]


class IcpsEnv(gymnasium.Env[Vector, Vector]):
    """The Gymnasium environment, in which one agent decides each whole slot.

    ICPS stands for industrial cyber-physical system. One step is one slot. You can also create
    the environment with `gymnasium.make("jc5a:jc5a/ICPS-v0")`.

    **Actions.** An action is a flat `Box(-1, 1)`. It holds scores for the sites, allocation
    weights, the UAVs' velocities and scores for the caches. `Action` describes the layout. The
    extended model can append the blocks of `jc5a.envs.rl.WiderAction` and
    `jc5a.envs.rl.OptionAction`. Every finite action gives a decision that obeys the rules.

    **Observations.** An observation is a flat `Box(-1, 1)` with fixed scales. It describes the
    tasks, the UAVs, the links and the caches. `Observation` describes the layout. The extended
    model can append the blocks of `jc5a.envs.rl.WiderObservation` and
    `jc5a.envs.rl.OptionObservation`.

    **Reward.** The reward is minus the cost of the slot in seconds (see `Outcome.cost_s`). The
    cost includes energy only if the scenario sets an energy weight. Exceeding an energy budget
    or a battery does not change the reward, but `info["overruns"]` counts such cases. `info` also
    holds the slot's totals `cost_s`, `tasks`, `delay_s`, `late_tasks`, `isd_energy_j`,
    `uav_energy_j` and `mbs_energy_j`.

    **Start.** `reset(seed=s)` starts episode `s` of the environment's `split`.

    **End.** The last slot sets `truncated`. It also sets `terminated` if the length of the episode
    is part of the task, as it is when the UAVs have batteries or end points.

    Args:
        scenario: A `Scenario`, a preset's name or a mapping of scenario keys. The default is the
            paper's scenario.
        split: The set of episodes. `"benchmark"` gives the episodes on which algorithms are
            scored. `"training"` and `"validation"` share no episode with it or with each other.
        render_mode: `"rgb_array"` makes `render()` return a map. `None` turns rendering off.
        **overrides: Scenario keys to override, such as `isds=20`.

    Attributes:
        scenario: The current `Scenario`.
        sizes: The numbers of ISDs, UAVs and services.
        wider: The options of the extended model that are on.
        decision: The `Decision` of the last step, or `None` before the episode's first step.
        outcome: The `Outcome` of the last step. It exists only after a step.

    Raises:
        InputError: If an argument or a scenario key is invalid.

    Examples:
        >>> import numpy as np
        >>> from jc5a.envs import IcpsEnv
        >>> env = IcpsEnv(isds=4, slots=1)
        >>> observation, info = env.reset(seed=0)
        >>> action = np.zeros(env.action_space.shape)
        >>> observation, reward, terminated, truncated, info = env.step(action)
        >>> reward == -info["cost_s"], info["tasks"], truncated
        (True, 4, True)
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
            raise InputError(f"render_mode: should be 'rgb_array' or None, not {render_mode!r}")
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
        """The current episode. Reading it before the first `reset` raises `ResetNeeded`."""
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
        """Start an episode.

        Args:
            seed: The number of the episode. Without a seed, the number is drawn from a generator
                that the last given seed initialised.
            options: `{"scenario": ...}` switches to another scenario with the same spaces. Any
                other key is ignored with a warning.

        Returns:
            The first observation, and a dictionary that holds the episode's `seed`.

        Raises:
            InputError: If the new scenario is invalid or needs other spaces.
        """
        super().reset(seed=seed)
        scenario = chosen_scenario(options, self.scenario)
        episode, info = start_episode(scenario, self.split, seed, self.np_random)
        if Sizes.of(episode.slot) != self.sizes:
            raise InputError(
                f"scenario: its sizes differ from this environment's {self.sizes}; "
                "create a new environment for this scenario"
            )
        if (extended := WiderOptions.of(episode.slot)) != self.wider:
            raise InputError(
                f"scenario: its extended-model options ({extended}) differ from this environment's "
                f"({self.wider}); create a new environment for this scenario"
            )
        self.scenario, self._episode, self.decision = scenario, episode, None
        return observe(self.slot), info

    def step(self, action: Vector) -> Step:
        """Turn an action into a decision with `decode`, and play that decision.

        Args:
            action: A flat action. Entries outside [-1, 1] are clipped.

        Returns:
            The tuple `(observation, reward, terminated, truncated, info)`.

        Raises:
            ValueError: If the action has the wrong shape, or holds NaN or infinity.
            RuntimeError: If the episode is over.
        """
        return self.play(decode(self.slot, action))

    def play(self, decision: Decision) -> Step:
        """Take a step with a whole decision instead of an action.

        Args:
            decision: The decision for `slot`.

        Returns:
            The same tuple as `step`.

        Raises:
            RuleError: If the decision breaks a rule.
            RuntimeError: If the episode is over.
        """
        info = self.advance(decision)
        return observe(self.slot), -self.outcome.cost_s, *ending(self.scenario, self.episode), info

    def advance(self, decision: Decision) -> dict[str, Any]:
        """Take a step as `play` does, but compute no observation.

        Args:
            decision: The decision for `slot`.

        Returns:
            The `info` of the step.

        Raises:
            RuleError: If the decision breaks a rule.
            RuntimeError: If the episode is over.
        """
        slot = self.episode.true_slot
        self.outcome = self.episode.advance(decision)
        self._shown, self.decision = slot, decision
        return slot_info(slot, self.outcome)

    def render(self) -> Any:
        """Draw a map of the last decided slot. Before the first step, draw the first slot.

        Returns:
            An RGB image of shape `(480, 480, 3)`, or `None` if `render_mode` is `None`.
        """
        if self.render_mode is None:
            return None
        from jc5a.envs.rl.rendering import draw_frame

        return draw_frame(self._shown if self.decision else self.slot, self.decision)


def unit_box(length: int) -> Any:
    """A flat `Box(-1, 1)`."""
    return Box(-1.0, 1.0, (length,), np.float32)
