"""What the searches over whole placements share: their columns, and how they answer."""

from abc import ABC, abstractmethod

import numpy as np

from jc5a.algorithms.core import Effort, Options, Plan, Planner, Routes, build_options, part, repair
from jc5a.envs.common import Count, Floats, Index, Ints

# Trials times ISDs, so that mending an overrun never takes long.
_REPAIR_WORK = 20_000


@part
class ColumnSearch(ABC):
    """A placement that picks one column of `Options` per task, homes included where it may."""

    neighbours: Index = 8
    homes: Count = 4

    @abstractmethod
    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        """A column per task, within the caches. `start` holds those of the best plan so far."""

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints | Routes:
        """Search at these positions. Free association gives `Routes`."""
        slot = planner.slot
        options = build_options(
            slot, uav_xy_m, self.neighbours, altitude_m=planner.altitude_m, homes=self.homes
        )
        start = None if best is None else columns_of(options, best.routes)
        plan = planner(uav_xy_m, options.routes(self._choose(planner, uav_xy_m, options, start)))
        plan = repair(planner, options, plan, effort=Effort(_REPAIR_WORK / len(slot.isds)))
        return plan.routes if slot.association == "free" else plan.sites


def columns_of(options: Options, routes: Routes) -> Ints:
    """The column of each route, or the fallback where it has none that is allowed."""
    kept = options.matching(routes) & options.allowed
    return np.where(kept.any(axis=1), kept.argmax(axis=1), options.fallback)


def by_stakes(options: Options) -> Ints:
    """The tasks, those that would cost most on their own ISDs first."""
    return np.argsort(-options.local_cost_s, kind="stable")
