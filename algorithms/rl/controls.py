"""Fixed rules with the observations and the actions of the agents.

An agent has gained from learning only as far as it beats its rule. We chose the defaults on
training seeds. `scripts/tune_controls.py` does that for `Follow` and `Cheapest`, and
`scripts/tune_fixed_action.py` for `FixedAction`.
"""

from typing import ClassVar

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import ALTITUDE_CHOICE, NONE, ROUTE_COSTS, affordable_move, part
from jc5a.algorithms.rl.autopilot import Autopilot
from jc5a.algorithms.rl.policies import FleetPolicy, PricePolicy, RowsPolicy
from jc5a.algorithms.rl.rows import GROUP_OFFSET, rows_of
from jc5a.algorithms.rl.turns import COLUMNS, LIMIT, OUTPUTS, SITES
from jc5a.envs import Slot
from jc5a.envs.common import Floats, Model, NonNegative
from jc5a.envs.rl import FLIGHT_FEATURES, feature_columns

_UPLOAD_OFFSET = feature_columns(FLIGHT_FEATURES, "upload_offset_x", "upload_offset_y")


class Climb(FleetPolicy):
    """The control of MAPPO and MADDPG: each UAV climbs, and flies towards its uploads.

    The velocity is the feature `upload_offset`, the climb is 1 and the pace is 0. The `Autopilot`
    carries out these commands, and J-C5A's components decide the rest.
    """

    def __init__(self) -> None:
        super().__init__(_climb, autopilot=Autopilot())
        self.handles = Alternating().handles | ALTITUDE_CHOICE


def _climb(seen: Floats) -> Floats:
    return np.column_stack([seen[:, _UPLOAD_OFFSET], np.ones(len(seen)), np.zeros(len(seen))])


_FIXED_ACTION = (-0.09, -0.2, -0.36, -0.41, 0.13, 0.84, 0.28, -0.43, 0.44)


class FixedAction(PricePolicy):
    """The control of `ppo_priced`: it takes the same action of `PriceEnv` in every period.

    The prices still follow the backlogs and the arrival rates. Only their factors and offsets are
    fixed. We tuned the action on training seeds of `scenario=busy`.
    """

    def __init__(self) -> None:
        super().__init__(_fixed_action)
        self.handles = self.solver.handles


def _fixed_action(seen: Floats) -> Floats:
    return np.array(_FIXED_ACTION)


@part
class Follow:
    """The control of DUTC's `Pilot`: a trajectory component that flies each UAV to its uploads.

    Attributes:
        gain: The velocity, as a fraction of the top speed, per unit of the observed offset.
    """

    gain: NonNegative = 1.6
    handles: ClassVar[frozenset[str]] = NONE

    def start(self, slot: Slot) -> Floats:
        """Return the positions that the rule chooses, within each UAV's energy budget.

        Args:
            slot: The current slot.

        Returns:
            The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
        """
        rows = rows_of(slot)
        velocity = (self.gain * rows.inputs[rows.isds :, GROUP_OFFSET]).clip(-1.0, 1.0)
        return affordable_move(slot, velocity * slot.reach_m)


def _columns(block: str, count: int, name: str) -> list[int]:
    return [COLUMNS.index(f"{block}.{index}.{name}") for index in range(count)]


_TIME, _LATENESS, _HARM, _BUDGET, _OPEN = (
    _columns("site", SITES, name) for name in ("time", "lateness", "harm", "budget", "open")
)
# Which of the observed pools each site uses: uplink, relay, backhaul, then the sites' CPUs.
_STAGES = np.array([[0, 0, 0], [0, 2, 3], [0, 1, 4], [0, 1, 5], [0, 1, 6], [0, 1, 7]])
_USED = np.array([[0, 0, 0], [1, 1, 1], [1, 0, 1], [1, 1, 1], [1, 1, 1], [1, 1, 1]])
_POOL_TIME, _OTHERS_TIME = (_columns("pool", 8, name) for name in ("time", "others_time"))
_IS_UAV, _DEADLINE = COLUMNS.index("uav.is_uav"), COLUMNS.index("own.deadline")
_UPLOADS = [COLUMNS.index("uav.uploads_x"), COLUMNS.index("uav.uploads_y")]


class _Weights(Model):
    congestion: NonNegative
    harm: NonNegative
    urgency: NonNegative
    flight: NonNegative


class Cheapest(RowsPolicy):
    """The control of PJO and DJO: each ISD takes the site that it observes to be the cheapest.

    The cost of a site is the task's delay and lateness, plus what the task adds for other tasks.
    An allocation weight is the square root of the stage's time, raised for a task that is short of
    time. Each UAV climbs, flies towards its uploads, and keeps the most requested services.

    Args:
        congestion: The weight of the delay that the task adds for other tasks.
        harm: The weight of the lateness that the task adds for other tasks.
        urgency: How fast an allocation weight grows with the ratio of delay to deadline.
        flight: The velocity, as a fraction of the top speed, per unit of the observed offset.

    Raises:
        InputError: If an argument is negative.
    """

    handles = ROUTE_COSTS | ALTITUDE_CHOICE

    def __init__(
        self, congestion: float = 1.0, harm: float = 1.0, urgency: float = 0.1, flight: float = 1.6
    ) -> None:
        given = {"congestion": congestion, "harm": harm, "urgency": urgency, "flight": flight}
        self._weights = _Weights.parse(given)
        super().__init__(self._choose, decides="everything")

    def _choose(self, seen: Floats) -> Floats:
        weights, action = self._weights, np.zeros(OUTPUTS["everything"])
        if seen[_IS_UAV]:
            action[:SITES] = *weights.flight * seen[_UPLOADS], 1.0, 0.0, 0.0, 1.0
            return action
        # These lines undo the scales of the observation, to get seconds.
        delay_s = 0.75 * np.exp(seen[_DEADLINE] + seen[_TIME] / 2)
        lateness_s, harm_s = 0.1 * np.expm1(2 * seen[[_LATENESS, _HARM]])
        others = seen[_OTHERS_TIME]
        added_s = ((0.3 * np.exp(others) * (others != 0))[_STAGES] * _USED).sum(axis=1)
        cost_s = delay_s + lateness_s + weights.congestion * added_s + weights.harm * harm_s
        cost_s += LIMIT * (seen[_BUDGET] > 0.75)
        site = int(np.where(seen[_OPEN], cost_s, np.inf).argmin())
        action[site] = 1.0
        longer = (seen[_POOL_TIME] - others)[_STAGES[site]]
        action[SITES:] = longer / 4 + weights.urgency * seen[_TIME[site]]
        return action
