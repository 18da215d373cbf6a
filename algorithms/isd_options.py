"""Which of the ISDs' options an algorithm uses: partial offloading, CPU scaling, power control."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from jc5a.algorithms.core import IsdChoices, Plan
from jc5a.envs import InputError, Slot, evaluate, next_caches
from jc5a.envs.common import Model, Positive, replace_unchecked

# From the cheapest search to the most expensive one.
_ORDER = ("cpu_scaling", "power_control", "partial_offloading")


class IsdOptions(Model):
    """The arguments `fraction` and `without` of `Alternating`."""

    fraction: Annotated[Positive, Field(le=1)] | None
    without: tuple[Literal["partial_offloading", "cpu_scaling", "power_control"], ...]

    def allowed(self, slot: Slot) -> Slot:
        """The slot without the options that stay unused."""
        return _turned_off(slot, *self.without)

    def choices(self, slot: Slot, handled: bool) -> IsdChoices | None:
        """The planner's choices. `handled` says whether the algorithm's components can choose."""
        slot = self.allowed(slot)
        if self.fraction is None:
            return IsdChoices() if handled and any(getattr(slot, name) for name in _ORDER) else None
        if not handled:
            raise InputError("fraction: needs the placement ils and the fast optimal allocation")
        if self.fraction != 1 and not slot.partial_offloading:
            raise InputError("fraction: a value below 1 needs scenario.partial_offloading=true")
        return IsdChoices(fractions=np.full(len(slot.isds), self.fraction))

    def simpler_slots(self, slot: Slot) -> Iterator[Slot]:
        """The slot with none of its options, and then with one more each time, except the last.

        A search with more choices can stop at a worse local optimum. So a search solves these
        slots too, and keeps the best plan.
        """
        used = [name for name in _ORDER if getattr(slot, name) and self.fraction is None]
        return (_turned_off(slot, *used[count:]) for count in range(len(used)))


def better_plan(slot: Slot, simpler: Plan, richer: Plan) -> Plan:
    """Choose between two plans that were made with different options.

    `Plan.merit` leaves out an overrun that the plan's options cannot avoid. So the referee counts
    the overruns here.
    """
    simpler_overruns, richer_overruns = (
        len(evaluate(slot, plan.decision(slot, next_caches(slot, plan.sites))).over_budget)
        for plan in (simpler, richer)
    )
    return richer if richer_overruns < simpler_overruns or richer.beats(simpler) else simpler


def _turned_off(slot: Slot, *options: str) -> Slot:
    return replace_unchecked(slot, **dict.fromkeys(options, False)) if options else slot
