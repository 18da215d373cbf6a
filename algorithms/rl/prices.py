"""The observation and the action of an agent that sets the prices on queued work."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import call_if_present
from jc5a.algorithms.eviction import LeastDemanded
from jc5a.algorithms.pacing import Lookahead
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.algorithms.pricing import ArrivalRates, ExpectedDelay, prices_at
from jc5a.envs import Decision, InputError, PerResource, Slot
from jc5a.envs.common import Count, Floats, Model
from jc5a.envs.rl import Vector, checked_action

_KINDS = ("local", "uplink", "uav_cpu", "relay", "backhaul", "mbs_cpu")
PRICE_FEATURES = (
    *(f"{kind}.mean_backlog" for kind in _KINDS),
    *(f"{kind}.largest_backlog" for kind in _KINDS[:3]),
    *(f"{span}.{which}_rate" for span in ("usual", "recent") for which in ("mean", "largest")),
)
_GROUPS = ("local", "uplink", "server_cpu", "shared_band")
_GROUP_OF_KIND = [0, 1, 2, 3, 3, 2]
PRICE_ACTIONS = (
    *(f"{group}.factor" for group in _GROUPS),
    *(f"{group}.offset" for group in _GROUPS),
    "recent_weight",
)
PRICE_LIMIT = 3.0
Period = Annotated[Count, Field(le=10_000)]

_LOG_FACTOR_RANGE, _OFFSET_RANGE_S, _RECENT_RANGE, _RECENT_MEMORY = 2.5, 0.08, 2.0, 0.85
_TYPICAL_BACKLOG_S, _TYPICAL_TASKS_PER_S = 0.1, 16.0


class _Timing(Model):
    period: Period


class PricedSolver:
    """A solver whose prices follow the last action. The action 0 gives `ExpectedDelay`'s prices."""

    def __init__(self, solver: Alternating | None, period: int) -> None:
        if not isinstance(solver, Alternating | None) or getattr(solver, "pricing", None):
            raise InputError(
                "solver: should be an Alternating object without a pricing, because the agent sets "
                "the prices. In Python, an example is Alternating(placement=IteratedLocalSearch())."
                " In a command, an example is algorithm.rest_by=ils"
            )
        self.solver = solver or Alternating(
            placement=IteratedLocalSearch(), eviction=LeastDemanded(), pacing=Lookahead()
        )
        self.period = _Timing.parse({"period": period}).period
        self._rule = ExpectedDelay()
        self._forget()

    def reset(self, seed: int) -> None:
        """Start an episode."""
        call_if_present(self.solver, "reset", seed)
        self._forget()

    def _forget(self) -> None:
        self._usual, self._recent = ArrivalRates(self._rule.memory), ArrivalRates(_RECENT_MEMORY)
        self._action, self._slots = np.zeros(len(PRICE_ACTIONS)), 0

    @property
    def needs_action(self) -> bool:
        """Whether the next slot starts a period."""
        return self._slots % self.period == 0

    def observe(self, slot: Slot) -> Vector:
        """Return the `PRICE_FEATURES` of a slot with queues. The rates are of the earlier slots."""
        by_kind = [np.ravel(getattr(slot.backlog_s, kind)) for kind in _KINDS]
        backlog_s = np.array([*map(np.mean, by_kind), *map(np.max, by_kind[:3])])
        cells = [rates.by_home(slot) for rates in (self._usual, self._recent)]
        tasks_per_s = np.array([[each.mean(), each.max()] for each in cells]).ravel()
        seen = [np.log1p(backlog_s / _TYPICAL_BACKLOG_S), tasks_per_s / _TYPICAL_TASKS_PER_S - 1]
        return np.concatenate(seen).clip(-PRICE_LIMIT, PRICE_LIMIT).astype(np.float32)

    def act(self, action: Floats) -> None:
        """Take the action that holds until the next one."""
        self._action = checked_action(action, (len(PRICE_ACTIONS),)).clip(-1.0, 1.0)

    def price(self, slot: Slot) -> PerResource:
        """Count the slot's tasks, and return its prices."""
        self._slots += 1
        factors, offsets = self._action[:-1].reshape(2, len(_GROUPS))[:, _GROUP_OF_KIND]
        usual, recent = self._usual.note(slot), self._recent.note(slot)
        rates = np.maximum(usual + _RECENT_RANGE * self._action[-1] * (recent - usual), 0.0)
        factors = self._rule.factors * np.exp(_LOG_FACTOR_RANGE * factors)
        return prices_at(slot, rates, factors, _OFFSET_RANGE_S * offsets)

    def decide(self, slot: Slot) -> Decision:
        """Let the solver decide a slot with queues, at the present prices."""
        return self.solver.decide(replace(slot, work_price=self.price(slot)))
