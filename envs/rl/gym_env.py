"""The problem as a Gymnasium environment."""

from collections.abc import Mapping
from typing import Any, get_args

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from jc5a.envs.common import InputError
from jc5a.envs.model import Decision, Slot
from jc5a.envs.rl.action import Action, decode
from jc5a.envs.rl.observation import Observation, Sizes, observe
from jc5a.envs.scenarios import Episode, Scenario, Split, lay_out

Vector = NDArray[np.float32]
Step = tuple[Vector, float, bool, bool, dict[str, Any]]


class IcpsEnv(gymnasium.Env[Vector, Vector]):
    """UAV-assisted edge computing for an industrial cyber-physical system.

    ## Actions
    A flat `Box(-1, 1)`: site scores, claims on the pools, velocities and keep scores, laid out
    as `envs.Action` says. Every finite action keeps the rules; NaN raises `ValueError`.

    ## Observations
    A flat `Box(-1, 1)` of fixed scaling, laid out as `envs.Observation` says.

    ## Reward
    Minus the referee's cost of the slot, in seconds. Energy is not priced: `info["overruns"]`
    counts the budgets overrun. `info` also holds `cost_s`; the attributes `decision` and
    `outcome` hold the last slot in full.

    ## Start
    `reset(seed=s)` starts episode `s` of the environment's `split`. The default, `"training"`,
    shares no episode with the benchmark; `"benchmark"` gives the harness's episodes.
    `options={"scenario": ...}` swaps in another scenario of the same sizes.

    ## End
    The episode is truncated after its last slot. It never terminates.

    ## Arguments
    `scenario` is a `Scenario` or a mapping of its keys. Further keywords override them.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario | Mapping[str, Any] | None = None,
        split: Split = "training",
        render_mode: str | None = None,
        **overrides: Any,
    ) -> None:
        if split not in get_args(Split):
            raise InputError(f"split: should be one of {get_args(Split)}, not {split!r}")
        if render_mode not in (None, "rgb_array"):
            raise InputError(f"render_mode: only 'rgb_array' is offered, not {render_mode!r}")
        self.scenario = Scenario.parse({**dict(scenario or {}), **overrides}, "scenario")
        self.split: Split = split
        self.render_mode = render_mode
        self.sizes = _sizes(self.scenario)
        self.observation_space = _box(Observation.shapes(self.sizes))
        self.action_space = _box(Action.shapes(self.sizes))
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
        if options and "scenario" in options:
            scenario = Scenario.parse(dict(options["scenario"]), "scenario")
            if _sizes(scenario) != self.sizes:
                raise InputError(f"scenario: its sizes differ from this environment's {self.sizes}")
            self.scenario = scenario
        episode_seed = int(self.np_random.integers(2**62)) if seed is None else seed
        self._episode = Episode(self.scenario, episode_seed, self.split)
        self.decision = None
        return observe(self.slot), {"seed": episode_seed}

    def step(self, action: Vector) -> Step:
        """Decode an action and play it."""
        return self.play(decode(self.slot, action))

    def play(self, decision: Decision) -> Step:
        """Like `step`, for a decision made elsewhere. Raises `RuleError` if it breaks a rule."""
        self.outcome = self.episode.advance(decision)
        self.decision = decision
        info = {"cost_s": self.outcome.cost_s, "overruns": len(self.outcome.over_budget)}
        return observe(self.slot), -self.outcome.cost_s, False, self.episode.done, info

    def render(self) -> Any:
        """A map of the UAVs, and of the ISDs by where their last task ran."""
        if self.render_mode is None:
            return None
        from jc5a.envs.rl.rendering import draw_frame

        return draw_frame(self.slot, self.decision)


def _sizes(scenario: Scenario) -> Sizes:
    return Sizes(lay_out(scenario).isds, scenario.uavs, scenario.services)


def _box(shapes: list[tuple[int, int]]) -> Any:
    return Box(-1.0, 1.0, (sum(rows * columns for rows, columns in shapes),), np.float32)
