"""Creates the multi-agent environment. PettingZoo is imported only when it is needed."""

from typing import TYPE_CHECKING, Any, Literal

from jc5a.envs.rl.fleet import Follower
from jc5a.envs.rl.gym_env import IcpsEnv
from jc5a.envs.scenarios import ScenarioLike, Split

if TYPE_CHECKING:
    from jc5a.envs.rl.parallel import FleetEnv


def parallel_env(
    scenario: ScenarioLike = None,
    *,
    reward: Literal["team", "own"] = "team",
    autopilot: Follower | None = None,
    split: Split = "training",
    render_mode: str | None = None,
    **keys: Any,
) -> "FleetEnv":
    """Create a PettingZoo Parallel environment with one agent per UAV.

    The agents are named `uav_0`, `uav_1` and so on. The *home ISDs* of a UAV are the ISDs that
    upload to it. All agents have the same spaces.

    **Actions.** An action is a flat `Box(-1, 1)` with the blocks of `Action` and `WiderAction`.
    A block that has one row per UAV holds only this UAV's row. In a block that has one row per
    ISD, only the rows of the home ISDs have an effect. With an `autopilot`, an action has just
    four entries: the velocity along x and y, the climb and the pace (see `COMMANDS`).

    **Observations.** An observation is a flat `Box(-1, 1)` that starts with the UAV's
    `FLIGHT_FEATURES`. Without an autopilot, it also holds a one-hot index of the UAV, the UAV's
    own rows of `Observation`, and the rows of its home ISDs. The rows of other ISDs are zero.
    In a mission, the UAV's rows of the blocks `end` and `zone` follow its `FLIGHT_FEATURES`.
    For a central critic, `state()` returns the `FLIGHT_FEATURES` of all UAVs, followed by the
    observation of `IcpsEnv`.

    **Reward.** The reward is minus a cost in seconds. The argument `reward` selects the cost.
    Each agent's `info` holds the entries of `IcpsEnv`'s `info`, the agent's `own_cost_s` and the
    episode's `seed`. `reset` gives the same keys, with zeros for the totals.

    **Start.** `reset(seed=s)` starts episode `s` of the `split`, as in `IcpsEnv`.

    **End.** All agents end together after the last slot, with the same flags as in `IcpsEnv`.

    Args:
        scenario: A `Scenario`, a preset's name or a mapping of scenario keys. The default is the
            paper's scenario.
        reward: With `"team"`, every agent pays the whole cost of the slot. With `"own"`, an agent
            pays for the tasks of its home ISDs and for its own weighted energy. These costs add
            up to the cost of the slot.
        autopilot: An object such as `jc5a.algorithms.Autopilot()`. The agents then control only
            the flight, and the autopilot decides the sites, shares and caches.
        split: The set of episodes: `"training"`, `"validation"` or `"benchmark"`.
        render_mode: `"rgb_array"` makes `render()` return a map. `None` turns rendering off.
        **keys: Scenario keys to override, such as `isds=20`.

    Returns:
        The environment. Call `reset` before the first step.

    Raises:
        InputError: If an argument or a scenario key is invalid.

    Examples:
        >>> import numpy as np
        >>> from jc5a.envs import parallel_env
        >>> env = parallel_env(isds=4, uavs=2, slots=1)
        >>> observations, infos = env.reset(seed=0)
        >>> env.agents
        ['uav_0', 'uav_1']
        >>> actions = {agent: np.zeros(env.action_space(agent).shape) for agent in env.agents}
        >>> observations, rewards, terminations, truncations, infos = env.step(actions)
        >>> truncations
        {'uav_0': True, 'uav_1': True}
    """
    from jc5a.envs.rl.parallel import FleetEnv

    return FleetEnv(IcpsEnv(scenario, split, render_mode, **keys), reward, autopilot)
