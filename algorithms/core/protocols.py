"""The methods that an algorithm needs, and those that each component of `Alternating` needs.

An algorithm or a component may also have these optional methods:

- `reset(seed)` is called when an episode begins. Seed any randomness from `seed`.
- `diagnostics() -> dict[str, float]` describes the search for the last decision, not its result.
- `traces() -> dict[str, list[float]]` gives curves of that search. A run stores them for the first
  slot of each episode.
- `check(slot)` raises `InputError` if the object cannot handle the scenario.
- `cautions(slot) -> list[str]` gives warnings about the scenario. A run shows them with its
  results.
- `input_files() -> list[Path]` lists the files or folders that the object reads from C code or
  through another program.
- `warm_up(slot)` compiles or loads code before the timing starts.

It may also have an attribute `handles`. That is the set of names from `Slot.options` that the
object takes into account.
"""

from typing import Any, Literal, Protocol

from jc5a.algorithms.core.plan import Allocation as Allocation  # Release 1.0 had it here.
from jc5a.algorithms.core.plan import Plan, Planner
from jc5a.algorithms.core.route_table import Routes
from jc5a.envs import Decision, PerResource, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import Caches

Backend = Literal["fast", "cvxpy"]


class SolverWarning(UserWarning):
    """A solver stopped before it reached the requested accuracy. A run records each warning."""


class SolverError(RuntimeError):
    """A solver gave no usable answer."""


class Algorithm(Protocol):
    """Any object with a `decide` method. Your class does not need to inherit from this one."""

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot.

        Args:
            slot: Everything that the algorithm may know about the current slot.

        Returns:
            The UAV positions, caches, sites and shares.
        """


class Placement(Protocol):
    """A component that chooses where each task runs (the paper's SP1)."""

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints | Routes:
        """Choose the sites for `planner.slot`, with the UAVs at `planner.altitude_m`.

        Args:
            planner: Computes the shares and the cost of a candidate placement.
            uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`.
            best: The best plan so far, or `None` in the first call of a slot.

        Returns:
            The site of each ISD's task, with shape `(isds,)`. Under free association, return
            `Routes` to choose the home UAVs too.
        """


class Trajectory(Protocol):
    """A component that chooses where the UAVs fly (the paper's SP3).

    It may also have a method `improve(planner, plan) -> Plan`, which is called in every round.
    """

    def start(self, slot: Slot) -> Floats:
        """Choose the UAV positions for the first placement.

        Args:
            slot: The current slot.

        Returns:
            The positions in metres, with shape `(uavs, 2)`. With shape `(uavs, 3)`, the third
            column holds the altitudes.
        """


class Pacing(Protocol):
    """A component that spreads each UAV's battery over the episode."""

    def pace(self, slot: Slot) -> Slot:
        """Set the UAVs' energy budgets or energy weights for one slot.

        A pacing may also choose the climb. It then returns the UAVs at their new altitudes, and
        sets `flight.altitude_range_m` to `None`.

        Args:
            slot: The current slot.

        Returns:
            The slot that the other components will see.
        """


class Pricing(Protocol):
    """A component that puts a price on each resource's work, so that a solver looks ahead."""

    def price(self, slot: Slot) -> PerResource:
        """Choose the prices for one slot. This method is called only if queues are on.

        Args:
            slot: The current slot. Its backlogs are in `slot.backlog_s`.

        Returns:
            The extra cost, in seconds, of each second of work on each resource.
        """


class Eviction(Protocol):
    """A component that chooses the services that a full cache drops."""

    def evict(self, slot: Slot, sites: Ints) -> Caches:
        """Update the caches.

        Args:
            slot: The current slot.
            sites: The site of each ISD's task. Shape `(isds,)`.

        Returns:
            The services that each UAV holds after this slot.
        """


def call_if_present(target: object, method: str, *arguments: object, default: Any = None) -> Any:
    """Call an optional method, or return `default` if `target` does not have it."""
    return getattr(target, method)(*arguments) if hasattr(target, method) else default
