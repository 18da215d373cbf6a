"""Two baselines that do not search, and `complete`, which helps you write an algorithm."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import (
    ALTITUDE_CHOICE,
    HOMES,
    ISD_SETTINGS,
    NONE,
    IsdChoices,
    Planner,
    checked_draft,
)
from jc5a.envs import (
    IDLE,
    LOCAL,
    STAGES,
    Decision,
    Sizes,
    Slot,
    decode,
    next_caches,
    straight_flight,
)
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import AS_IN_SLOT, form_breaches, setting_breaches
from jc5a.envs.rl import WiderOptions, action_length


class AllLocal:
    """Run every task on its own ISD, while the UAVs hover. The paper calls this baseline LC.

    UAVs that have end points follow `straight_flight`.
    """

    handles: ClassVar[frozenset[str]] = NONE

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot.

        Args:
            slot: The slot to decide.

        Returns:
            A decision that offloads no task and changes no cache.
        """
        sites = np.where(slot.tasks.present, LOCAL, IDLE)
        return Decision(
            straight_flight(slot), slot.uavs.caches, sites, np.zeros((len(sites), len(STAGES)))
        )


class RandomActions:
    """A baseline that draws uniformly random actions, as an untrained agent might.

    The decoder of the Gymnasium environment turns each action into a decision.
    """

    handles: ClassVar[frozenset[str]] = HOMES | ALTITUDE_CHOICE | ISD_SETTINGS

    def __init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Restart the random number generator.

        Args:
            seed: The generator's seed.
        """
        self._rng = np.random.default_rng(seed)

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot.

        Args:
            slot: The slot to decide.

        Returns:
            The decision that one random action stands for.
        """
        length = action_length(Sizes.of(slot), WiderOptions.of(slot))
        return decode(slot, self._rng.uniform(-1.0, 1.0, length))


def complete(
    slot: Slot,
    sites: ArrayLike,
    uav_xy_m: Floats | None = None,
    homes: Ints | None = None,
    uav_altitude_m: Floats | None = None,
    *,
    fractions: ArrayLike | None = None,
    local_cpu_hz: ArrayLike | None = None,
    tx_w: ArrayLike | None = None,
) -> Decision:
    """Turn a site for each ISD into a whole decision, with optimal shares and LRU caches.

    This function does not change your sites or homes. If a UAV gets more services than its cache
    holds, the decision breaks a rule. To avoid that, call
    `complete(slot, fit_caches(slot, sites))`.

    If the slot allows partial offloading, CPU scaling or power control, this function chooses good
    values for those that you leave out. To leave out the value of one ISD, give -1.

    Args:
        slot: The slot to decide.
        sites: Where each ISD's task runs: `LOCAL`, `MBS` or the index of a UAV. Shape `(isds,)`.
            The sites of idle ISDs are ignored.
        uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`. With `None`, the
            UAVs hover, or follow `straight_flight` if they have end points.
        homes: The UAV that each ISD uploads to. Shape `(isds,)`. `None` keeps the slot's home UAVs.
            Other homes are allowed only under free association.
        uav_altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None` keeps
            the slot's altitudes.
        fractions: The offloaded fraction of each task, or one number for all tasks.
        local_cpu_hz: The CPU frequency of each ISD in hertz, or one number for all ISDs.
        tx_w: The transmit power of each ISD in watts, or one number for all ISDs.

    Returns:
        A decision that `evaluate` can score.

    Raises:
        ValueError: If an array has the wrong shape, a position is not finite, or a site or a home
            does not exist. Also if a fraction, a frequency or a power breaks a rule.

    Examples:
        Send every task to the MBS. The tasks then share all of the MBS's CPU.

        >>> from jc5a.algorithms import complete
        >>> from jc5a.envs import MBS, STAGES, Episode, Scenario
        >>> slot = Episode(Scenario(isds=6, uavs=2), seed=0).slot
        >>> decision = complete(slot, [MBS] * 6)
        >>> round(float(decision.shares[:, STAGES.index("cpu")].sum()), 6)
        1.0
    """
    uav_xy_m = straight_flight(slot) if uav_xy_m is None else uav_xy_m
    draft = checked_draft(slot, sites, uav_xy_m, homes, uav_altitude_m)
    altitude_m = None if uav_altitude_m is None else draft.altitudes_in(slot)
    choices = _checked_choices(slot, draft, fractions, local_cpu_hz, tx_w)
    planner = Planner(slot, OptimalShares(), choices).at(altitude_m, draft.homes_in(slot))
    plan = planner(draft.uav_xy_m, draft.sites)
    return plan.decision(slot, next_caches(slot, plan.sites))


def _checked_choices(slot: Slot, draft: Decision, *given: ArrayLike | None) -> IsdChoices:
    if all(values is None for values in given):
        return IsdChoices()
    arrays = {
        name: np.full(len(slot.isds), values, float)
        if np.ndim(values) == 0
        else np.array(values, float)
        for name, values in zip(IsdChoices._fields, given, strict=True)
        if values is not None
    }
    trial: dict[str, Any] = dict(arrays)
    if "fractions" in arrays:  # A fraction that is left out may turn out to have a local part.
        left_out = 0.5 if slot.partial_offloading else 1.0
        trial["fractions"] = np.where(
            arrays["fractions"] == AS_IN_SLOT, left_out, arrays["fractions"]
        )
    elif slot.partial_offloading:
        trial["fractions"] = np.full(len(slot.isds), 0.5)
    draft = replace(draft, **trial)
    if faults := form_breaches(slot, draft) or setting_breaches(
        slot, draft.sites, draft.settings_in(slot)
    ):
        raise ValueError(faults[0])
    return IsdChoices(**arrays)
