"""The door to the multi-agent environment, which loads PettingZoo only when it is used."""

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
    """A PettingZoo Parallel environment with an agent per UAV, `uav_0`, `uav_1` and so on.

    ## Actions
    A flat `Box(-1, 1)` with the blocks of `IcpsEnv`'s action. A per-UAV block has this UAV's row
    alone. Of a per-ISD block, only the rows of its home ISDs count. With an `autopilot`, such as
    `jc5a.algorithms.Autopilot()`, the action is the four `COMMANDS`, and a solver does the rest.

    ## Observations
    A flat `Box(-1, 1)`: the UAV's `FLIGHT_FEATURES` and, with no autopilot, its own part of
    `IcpsEnv`'s observation. `state()` gives the whole, for central critics.

    ## Reward
    With `reward="team"`, each gets minus the slot's cost. With `"own"`, each gets minus the cost
    of its home ISDs' tasks and of its own priced energy; those add up to the team's.

    ## Start and end
    As in `IcpsEnv`, whose episodes, referee, `info` and other arguments it has.
    """
    from jc5a.envs.rl.parallel import FleetEnv

    return FleetEnv(IcpsEnv(scenario, split, render_mode, **keys), reward, autopilot)
