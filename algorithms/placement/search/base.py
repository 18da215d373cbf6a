"""The base class of the placements that search among integer solutions."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from jc5a.algorithms.core import (
    HOMES,
    Effort,
    Options,
    Plan,
    Planner,
    Routes,
    build_options,
    part,
    repair,
)
from jc5a.envs.common import Count, Floats, Index, Ints

# The number of repair trials times the number of ISDs. It keeps a repair short at any size.
_REPAIR_WORK = 20_000


@part
class RouteSearch(ABC):
    """A placement that picks one route per task. Under free association it also picks homes.

    Attributes:
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        homes: How many UAVs a task may upload to under free association. The fastest ones are used.
    """

    handles: ClassVar[frozenset[str]] = HOMES

    neighbours: Index = 8
    homes: Count = 4

    @abstractmethod
    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        """Return one route per task that fits the caches. `start` is the best choice so far."""

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints | Routes:
        """Choose a site for each task at the given UAV positions.

        Args:
            planner: Evaluates placements in the current slot.
            uav_xy_m: The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
            best: The best plan of this slot so far, or `None` in the slot's first round.

        Returns:
            The site of each task, of shape `(isds,)`. A site is a UAV's index, `LOCAL`, `MBS`, or
            `IDLE` for an ISD with no task. Under free association the result is a `Routes`, which
            also holds each task's home UAV.
        """
        slot, choices = planner.slot, planner.choices
        allow_local = choices is None or choices.fractions is None
        options = route_table(planner, uav_xy_m, self.neighbours, self.homes, allow_local)
        start = None if best is None else route_indices(options, best.routes)
        plan = planner(uav_xy_m, options.routes(self._choose(planner, uav_xy_m, options, start)))
        plan = repair(planner, options, plan, effort=Effort(_REPAIR_WORK / len(slot.isds)))
        return plan.routes if slot.association == "free" else plan.sites


def route_table(
    planner: Planner,
    uav_xy_m: Floats,
    neighbours: int | None = None,
    homes: int | None = None,
    allow_local: bool = True,
) -> Options:
    """`build_options` for a planner. With fixed homes, it reuses the planner's tables and links."""
    if planner.slot.association != "free":
        return planner.options(uav_xy_m, neighbours, allow_local)
    return build_options(
        planner.slot, uav_xy_m, neighbours, allow_local, planner.altitude_m, homes, planner.choices
    )


def route_indices(options: Options, routes: Routes) -> Ints:
    """Return the index of each task's route, or its fallback if that route is not allowed."""
    kept = options.matching(routes) & options.allowed
    return np.where(kept.any(axis=1), kept.argmax(axis=1), options.fallback)


def by_local_cost(options: Options) -> Ints:
    """Return the tasks in order of decreasing cost on their own ISDs."""
    return np.argsort(-options.local_cost_s, kind="stable")
