"""When tasks arrive."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from jc5a.envs.common import LARGEST, SMALLEST, Built, Floats, Ints
from jc5a.envs.inputs import Trace
from jc5a.envs.model import Tasks
from jc5a.envs.scenarios.motion import Devices


class Demand(NamedTuple):
    """What one slot's tasks are made from. Nothing here depends on any decision."""

    devices: Devices
    """The ISDs, where they are in this slot."""
    services: int
    drawn: Tasks
    """A task for every ISD, as the scenario draws them."""
    probability: Floats
    """Per ISD: the scenario's chance of a task, which is lower in a quiet hotspot."""
    lottery: Floats
    """Per ISD: a uniform number in [0, 1)."""

    def only(self, present: ArrayLike) -> Tasks:
        """The drawn tasks of the ISDs that are marked."""
        return replace(self.drawn, bits=np.where(present, self.drawn.bits, 0.0))


class Arrivals(Protocol):
    """Gives each slot its tasks. Each episode has its own instance, which may keep state."""

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """One entry per ISD, of 0 bits where it is idle."""


class Independent:
    """The paper's arrivals: each ISD has a task or not, whatever came before."""

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """The tasks that win the lottery."""
        return demand.only(demand.lottery < demand.probability)


@dataclass(frozen=True, eq=False)
class FromTrace:
    """The tasks in a user's table, for the ISDs that stand for its devices `rows`."""

    trace: Trace
    rows: Ints

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """The slot's rows. The drawn tasks fill their blanks."""
        drawn = demand.drawn
        blanks = (drawn.service, drawn.deadline_s, drawn.cycles_per_bit)
        return self.trace.tasks(demand.devices.slot_index, self.rows, demand.lottery, *blanks)


class OwnArrivals(NamedTuple):
    """A user's arrivals, whose answers are checked."""

    part: Built

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """Their answer. Raises `InputError`."""
        tasks, isds = self.part.call("tasks", demand, rng), len(demand.lottery)
        if not isinstance(tasks, Tasks):
            raise self.part.fault("tasks", f"returned {type(tasks).__name__}, not Tasks")
        if len(tasks.bits) != isds:
            raise self.part.fault("tasks", f"returned {len(tasks.bits)} tasks for {isds} ISDs")
        limits = {
            "bits": (SMALLEST, LARGEST),
            "cycles_per_bit": (SMALLEST, LARGEST),
            "service": (0, demand.services - 1),
            "deadline_s": (0, LARGEST),
        }
        columns = {}
        for name, (low, high) in limits.items():
            values = getattr(tasks, name)
            if (wrong := tasks.present & ((values < low) | (values > high))).any():
                raise self.part.fault(
                    "tasks",
                    f"gave ISD {wrong.argmax()} a task whose {name} is {values[wrong][0]:g}, "
                    f"outside {low:g} to {high:g}",
                )
            # An idle ISD's other entries mean nothing, but solvers still compute with them.
            idle = 0 if name == "bits" else getattr(demand.drawn, name)
            columns[name] = np.where(tasks.present, values, idle)
        return Tasks(**columns)
