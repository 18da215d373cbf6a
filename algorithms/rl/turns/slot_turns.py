"""Decides one slot in steps, with one device per step."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import Planner
from jc5a.algorithms.pacing import EvenPacing
from jc5a.algorithms.rl.autopilot import steer
from jc5a.algorithms.rl.turns import isd_turn, layout, uav_turn
from jc5a.algorithms.rl.turns.draft import STAGE_COUNT, Draft
from jc5a.algorithms.rl.turns.uav_turn import CLIMB, KEEP, VELOCITY
from jc5a.envs import Decision, Slot, next_caches
from jc5a.envs.common import Count, Floats, Model
from jc5a.envs.model import Caches
from jc5a.envs.rl import checked_action

Decides = Literal["everything", "sites", "flight"]
Rounds = Annotated[Count, Field(le=20)]
OUTPUTS: dict[Decides, int] = {
    "everything": layout.SITES + STAGE_COUNT,
    "sites": layout.SITES,
    "flight": CLIMB + 1,
}


class Manner(Model):
    """What the agent decides, how many steps each ISD gets, and whether the UAVs may climb."""

    decides: Decides
    rounds: Rounds
    climbs: bool = True


class Turns:
    """The steps of one slot. Read the observation `row` and call `act`, until `done` is true.

    First, each ISD that has a task takes a step. Then each UAV takes a step. Then the ISDs take
    their remaining rounds of steps. The `solver` decides whatever the agent does not decide.
    """

    def __init__(self, slot: Slot, manner: Manner, solver: Alternating) -> None:
        decides, rounds, uavs = manner.decides, manner.rounds, len(slot.uavs)
        self.slot, self._manner, self._solver = slot, manner, solver
        self._paced, self._outputs = EvenPacing().pace(slot), OUTPUTS[decides]
        self._commands = np.zeros((uavs, KEEP.stop))
        uav_xy_m, altitude_m = self._flown()
        plan = solver.plan_at(slot, uav_xy_m) if decides == "flight" else None
        homes = plan.workload.home if plan else None
        self.draft = Draft(slot.rehomed(homes), self._paced.uavs.limit_j)
        self.draft.fly(uav_xy_m, altitude_m)
        if plan:
            self.draft.adopt(plan.sites, plan.shares)
        self._planner = Planner(self._paced, solver.allocation) if decides == "sites" else None

        # The ISDs that gain most from offloading go first.
        isds = np.argsort(-slot.local_s / (slot.tasks.deadline_s + 1e-30), kind="stable")
        isds = isds[slot.tasks.present[isds] & (decides != "flight")].tolist()
        self._pending: list[tuple[int, int | None]] = [
            (isd, rounds_left) for rounds_left in reversed(range(rounds)) for isd in isds
        ]
        if decides != "sites":
            self._pending[len(isds) : len(isds)] = [(uav, None) for uav in range(uavs)]
        self._pending.reverse()
        self.row = layout.empty_row()
        self._own, self._sites, self._pools, self._uav = layout.blocks(self.row)
        self._offered = np.zeros(layout.SITES, dtype=np.int64)
        self._observe()

    @property
    def done(self) -> bool:
        """Whether every device has taken all its steps."""
        return not self._pending

    @property
    def uav(self) -> int | None:
        """The UAV that takes the next step, or `None` if an ISD takes it."""
        device, rounds_left = self._pending[-1]
        return device if rounds_left is None else None

    def act(self, action: Floats) -> float:
        """Take the next step, and return the resulting drop in the draft's cost, in seconds."""
        action = checked_action(action, (self._outputs,))
        (device, rounds_left), draft = self._pending.pop(), self.draft
        before_s, action = draft.cost_s, action.copy()
        if rounds_left is None:
            self._commands[device, : len(action)] = action[: KEEP.stop].clip(-1.0, 1.0)
            draft.fly(*self._flown())
        else:
            draft.cost_s = isd_turn.choose(
                *draft.arrays, draft.weight, device, self._offered, self._sites, action
            )
            if self._planner:
                plan = self._planner(draft.uav_xy_m, draft.sites)
                draft.adopt(plan.sites, plan.shares)
        self._observe()
        return before_s - draft.cost_s

    def caches(self) -> Caches:
        """The caches that the draft's sites and the UAVs' actions so far would leave."""
        features = uav_turn.service_features(self.slot)
        keep_score = np.einsum("uf,ufs->us", self._commands[:, KEEP], features)
        return next_caches(self.slot, self.draft.sites, keep_score)

    def decision(self) -> Decision:
        """The whole decision. Call this method after the last step."""
        draft = self.draft
        if self._manner.decides == "flight":
            return self._solver.decide_at(self.slot, draft.uav_xy_m, draft.altitude_m)
        if self._manner.decides == "sites":
            return self._solver.decide_for(self.slot, draft.sites)
        return draft.decision(self.caches())

    def _flown(self) -> tuple[Floats, Floats | None]:
        climb = self._commands[:, CLIMB] * self._manner.climbs
        return steer(self._paced, self._commands[:, VELOCITY], climb)

    def _observe(self) -> None:
        if self.done:
            return
        (device, rounds_left), draft, row = self._pending[-1], self.draft, self.row
        row.fill(0.0)
        if rounds_left is None:
            uav_turn.look(draft, device, self._uav)
        else:
            seen = self._own, self._sites, self._pools
            isd_turn.look(*draft.arrays, draft.weight, device, self._offered, *seen)
            row[layout.ROUNDS_LEFT] = rounds_left / 2
        np.fmin(np.fmax(row, -layout.LIMIT, out=row), layout.LIMIT, out=row)
