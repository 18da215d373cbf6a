"""The proven optimum of a slot at given UAV positions."""

import importlib.util
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import (
    Deadline,
    Planner,
    SolverWarning,
    affordable_move,
    build_options,
    call_if_present,
    part,
    repair,
    sample_slot,
)
from jc5a.algorithms.pacing import EvenPacing, forgive
from jc5a.envs import Decision, InputError, Slot, next_caches
from jc5a.envs.common import Floats, Positive
from jc5a.envs.model import flight_j

MAX_CHOICES = 2000
"""The most ISDs times sites that `exact` takes on."""
_PROVEN_GAP = 1e-4
# The part of the time that is kept for repair, when the decision to fall back on is over budget.
_REPAIR_RATIO = 0.2


@dataclass(frozen=True, eq=False)
class ExactResult:
    """The best decision found, and a cost that no decision within budget can beat there."""

    decision: Decision
    bound_s: float
    optimal: bool
    status: str


def solve_exact(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    time_limit_s: float | None = None,
    uav_altitude_m: Floats | None = None,
) -> ExactResult:
    """Sites, caches and shares by SCIP, with the UAVs at `uav_xy_m` or where they are.

    `status` is `optimal`, `time limit`, `over budget` if no decision meets every budget (the
    least overrun is then sought), or `inaccurate` if SCIP's proof does not survive rescoring.
    `time_limit_s` covers all the work; only loading the libraries, once a process, comes on top.
    """
    _check(slot)
    from jc5a.algorithms.optimal.integer import solve_whole

    uav_xy_m = slot.uavs.xy_m if uav_xy_m is None else uav_xy_m
    options = build_options(slot, uav_xy_m, altitude_m=uav_altitude_m, homes=None)
    planner = Planner(slot, OptimalShares()).at(uav_altitude_m)
    fallback = planner(uav_xy_m, options.sites(options.fallback))
    deadline = Deadline(time_limit_s)
    solving = Deadline(deadline.left_s * (1 - _REPAIR_RATIO)) if fallback.overrun_j else deadline
    answer = within_budget = solve_whole(options, False, solving.left_s)
    if answer.status == "infeasible":
        answer = solve_whole(options, True, solving.left_s)
    # SCIP's shares are only as exact as its cuts, so its sites get theirs in closed form.
    found = [] if answer.columns is None else [planner(uav_xy_m, options.routes(answer.columns))]
    plan = repair(planner, options, min([*found, fallback], key=lambda plan: plan.merit), deadline)

    status = "optimal"
    if answer.status == "timelimit" or (plan.overrun_j > 0 and deadline.passed):
        status = "time limit"
    elif plan.overrun_j > 0:
        status = "over budget"
    elif plan.cost_s > answer.bound_s * (1 + _PROVEN_GAP) + 1e-5 * (1 + slot.deadline_weight):
        status = "inaccurate"
    bound_s = within_budget.bound_s if plan.overrun_j else min(within_budget.bound_s, plan.cost_s)
    decision = plan.decision(slot, next_caches(slot, plan.sites))
    return ExactResult(decision, bound_s, status == "optimal", status)


def _check(slot: Slot) -> None:
    if importlib.util.find_spec("pyscipopt") is None:
        raise InputError('exact needs SCIP: in the checkout, run pip install ".[exact]"')
    homes = len(slot.uavs) if slot.association == "free" else 1
    choices = len(slot.isds) * (homes * (len(slot.uavs) + 1) + 1)
    if choices > MAX_CHOICES:
        raise InputError(
            f"exact takes at most {MAX_CHOICES} ISDs times sites, not {choices}; "
            "use ils with certify=true"
        )


@part
class Exact:
    """`solve_exact` as an algorithm. The UAVs hover, unless slow flight saves needed energy."""

    time_limit_s: Positive | None = 120.0
    pacing: Any = field(default_factory=EvenPacing)

    def reset(self, seed: int) -> None:
        """Pass the episode's seed to the pacing."""
        call_if_present(self.pacing, "reset", seed)

    def check(self, slot: Slot) -> None:
        """Refuse a slot that is too large, or a missing SCIP."""
        _check(slot)

    def warm_up(self, slot: Slot) -> None:
        """Import the solver."""
        solve_exact(sample_slot())

    def decide(self, slot: Slot) -> Decision:
        """The best decision found. One that is not proven optimal comes with a warning."""
        paced, uav_xy_m = self.pacing.pace(slot), slot.uavs.xy_m
        if paced.uavs.energy_weight.any() or (flight_j(paced, uav_xy_m) > paced.uavs.limit_j).any():
            uav_xy_m = affordable_move(paced, np.zeros_like(uav_xy_m), thrifty=True)
        paced = forgive(slot, paced, flight_j(paced, uav_xy_m))
        result = self._result = solve_exact(paced, uav_xy_m, self.time_limit_s)
        if not result.optimal:
            message = f"exact: not proven optimal ({result.status}); bound {result.bound_s:.6g} s"
            warnings.warn(message, SolverWarning, stacklevel=2)
        if paced.climb_m != slot.climb_m:  # The pacing has settled the climb.
            return replace(result.decision, uav_altitude_m=paced.altitudes())
        return result.decision

    def diagnostics(self) -> dict[str, float]:
        """Whether the last decision was proven optimal, and SCIP's bound."""
        return {"proven_ratio": float(self._result.optimal), "solver_bound_s": self._result.bound_s}
