"""Arrival models, which decide the tasks of each slot."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from jc5a.envs.common import LARGEST, SMALLEST, Built, Floats, Ints, counted, replace_unchecked
from jc5a.envs.inputs import Trace
from jc5a.envs.model import Tasks
from jc5a.envs.scenarios.motion import Devices


class Demand(NamedTuple):
    """The input of `Arrivals.tasks` for one slot. It does not depend on any algorithm's decisions.

    Attributes:
        devices: The ISDs, at their positions in this slot.
        services: The number of services.
        drawn: One random task for every ISD, drawn from the scenario's ranges.
        probability: The probability that each ISD has a task, according to the scenario. It is
            lower in a quiet hotspot. Shape `(isds,)`.
        lottery: One uniform random number in [0, 1) per ISD. By default, an ISD has a task if
            `lottery < probability`. Shape `(isds,)`.
    """

    devices: Devices
    services: int
    drawn: Tasks
    probability: Floats
    lottery: Floats

    def only(self, present: ArrayLike) -> Tasks:
        """Keep the drawn tasks of some ISDs only.

        Args:
            present: Whether each ISD has a task. Shape `(isds,)`.

        Returns:
            The tasks of `drawn`, with 0 bits for each ISD that has no task.
        """
        bits = np.where(present, self.drawn.bits, 0.0)
        if bits.shape == self.drawn.bits.shape:
            return replace_unchecked(self.drawn, bits=bits)
        return replace(self.drawn, bits=bits)  # This reports the wrong shape.


class Arrivals(Protocol):
    """The interface of an arrival model. Pass your own class as `Scenario.arrivals`.

    Each episode gets its own instance, so the instance may keep state between slots.
    """

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """Create the tasks of one slot.

        Args:
            demand: The ISDs, and a randomly drawn task for each of them.
            rng: The random generator for this slot. Use it to keep episodes reproducible.

        Returns:
            One entry per ISD. An ISD without a task has 0 bits.
        """


class Independent:
    """The paper's arrivals: each ISD has a task with some probability, independently per slot."""

    def tasks(self, demand: Demand, rng: np.random.Generator | None = None) -> Tasks:
        """Keep each drawn task with its ISD's probability."""
        return demand.only(demand.lottery < demand.probability)


class Bursts:
    """The area has 2 x 2 cells, and each cell switches between busy and calm by itself."""

    _BUSY_S, _CALM_S = 2.0, 6.0
    # A cell is busy for a quarter of the time, so these two factors have a mean of 1.
    _BUSY_FACTOR, _CALM_FACTOR = 2.0, 2 / 3

    def __init__(self) -> None:
        self._busy_chance: Floats = np.full((2, 2), self._BUSY_S / (self._BUSY_S + self._CALM_S))

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """Draw each cell's state, and scale the task probability of the ISDs in that cell."""
        devices, busy = demand.devices, rng.random((2, 2)) < self._busy_chance
        step_s = min(devices.slot_s, self._BUSY_S)  # A busy period lasts at least one slot.
        self._busy_chance = np.where(busy, 1 - step_s / self._BUSY_S, step_s / self._CALM_S)
        east, north = (2 * devices.xy_m >= devices.area_m).T.astype(np.int64)
        factor = np.where(busy, self._BUSY_FACTOR, self._CALM_FACTOR)[east, north]
        return demand.only(demand.lottery < factor * demand.probability)


@dataclass(frozen=True, eq=False)
class FromTrace:
    """The tasks of a user's trace. `rows` gives the trace's device for each ISD."""

    trace: Trace
    rows: Ints

    def tasks(self, demand: Demand, rng: np.random.Generator | None = None) -> Tasks:
        """Look up the slot's tasks. A value that the trace lacks comes from the drawn task."""
        drawn = demand.drawn
        blanks = (drawn.service, drawn.deadline_s, drawn.cycles_per_bit)
        return self.trace.tasks(demand.devices.slot_index, self.rows, demand.lottery, *blanks)


class OwnArrivals(NamedTuple):
    """A wrapper that checks the tasks from a user's arrival model."""

    component: Built

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """Call the user's model. Raises `InputError` if its tasks are invalid."""
        tasks, isds = self.component.call("tasks", demand, rng), len(demand.lottery)
        if not isinstance(tasks, Tasks):
            raise self.component.fault("tasks", f"returned {type(tasks).__name__}, not Tasks")
        if len(tasks.bits) != isds:
            raise self.component.fault(
                "tasks",
                f"returned {counted(len(tasks.bits), 'task')} for {counted(isds, 'ISD')}; "
                "return one per ISD, with 0 bits for an ISD without a task",
            )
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
                raise self.component.fault(
                    "tasks",
                    f"gave ISD {wrong.argmax()} a task whose {name} is {values[wrong][0]:g}, "
                    f"outside {low:g} to {high:g}",
                )
            # Solvers also compute with the entries of idle ISDs, so those must be valid numbers.
            idle = 0 if name == "bits" else getattr(demand.drawn, name)
            columns[name] = np.where(tasks.present, values, idle)
        return Tasks(**columns)
