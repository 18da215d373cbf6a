"""What the harness asks of an algorithm, and what the alternating loop asks of its parts.

Any of them may also have these optional methods:

- `reset(seed)`: an episode begins; seed any randomness from it.
- `diagnostics() -> dict[str, float]`: figures about the last decision's search, never its result.
- `traces() -> dict[str, list[float]]`: curves of that search, kept for an episode's first slot.
- `check(slot)`: raise `InputError` for a scenario that it cannot handle.
- `cautions(slot) -> list[str]`: warnings about a scenario, which a run shows with its results.
- `input_files() -> list[Path]`: files or folders that it reads from C or through another program.
- `warm_up(slot)`: compile or load before the clock starts.
"""

from typing import Any, Literal, Protocol

from jc5a.algorithms.core.plan import Allocation as Allocation  # Release 1.0 had it here.
from jc5a.algorithms.core.plan import Plan, Planner
from jc5a.algorithms.core.route_table import Routes
from jc5a.envs import Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import Caches

Backend = Literal["fast", "cvxpy"]


class SolverWarning(UserWarning):
    """A solver stopped short of the accuracy asked for. The harness records every one."""


class SolverError(RuntimeError):
    """A solver gave no usable answer."""


class Algorithm(Protocol):
    """A way to decide slots."""

    def decide(self, slot: Slot) -> Decision:
        """The decision for one slot."""


class Placement(Protocol):
    """SP1: where tasks run."""

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints | Routes:
        """Each ISD's site for `planner.slot`, at these positions and `planner.altitude_m`.

        `best` is the plan so far. Under free association, `Routes` choose the homes too.
        """


class Trajectory(Protocol):
    """SP3: where UAVs fly. With `improve(planner, plan) -> Plan`, it joins every round."""

    def start(self, slot: Slot) -> Floats:
        """The positions that the first placement is made for; a third column is altitude."""


class Pacing(Protocol):
    """How a battery is spread over the episode."""

    def pace(self, slot: Slot) -> Slot:
        """The slot as the other parts are to see it: with other UAV budgets or energy weights.

        It may also settle the climb, by returning the UAVs at their new altitudes with no range.
        """


class Eviction(Protocol):
    """What a full cache drops."""

    def evict(self, slot: Slot, sites: Ints) -> Caches:
        """The caches after this slot."""


def call_if_present(target: object, method: str, *arguments: object, default: Any = None) -> Any:
    """Call one of the optional methods."""
    return getattr(target, method)(*arguments) if hasattr(target, method) else default
