"""The proven optimum of a slot at given UAV positions."""

import importlib.util
import time
import warnings
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, get_args

import numpy as np

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import (
    Deadline,
    Plan,
    Planner,
    Routes,
    SolverWarning,
    affordable_move,
    part,
    sample_slot,
)
from jc5a.algorithms.optimal.candidates import check_size, choice_count
from jc5a.algorithms.optimal.proof import Proof, Verdict
from jc5a.algorithms.optimal.tree import load_tree
from jc5a.algorithms.pacing import EvenPacing
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.envs import Decision, InputError, Slot, next_caches
from jc5a.envs.common import Count, Floats, Positive
from jc5a.envs.model import flight_j

Solver = Literal["tree", "scip"]
MAX_CHOICES = 2000
"""The most ISDs times sites that SCIP takes on."""
# Most slots are proven from one descent. Otherwise local search and the tree take turns, and the
# tree's grow longer, from this many nodes times choices.
_FIRST_TURN, _TURNS, _KICKS_PER_TURN = 200_000, 6, 40
# A local search cannot be stopped, so it starts only if the longest so far fits this many times.
_TIME_MARGIN = 4


@dataclass(frozen=True, eq=False)
class ExactResult:
    """The best decision found, and a cost that no decision within budget can beat there."""

    decision: Decision
    bound_s: float
    optimal: bool
    status: str
    nodes: int = 0


def solve_exact(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    time_limit_s: float | None = None,
    uav_altitude_m: Floats | None = None,
    *,
    solver: Solver = "tree",
    node_limit: int | None = None,
) -> ExactResult:
    """The best sites, homes, caches and shares, with the UAVs as given or where they are.

    `status` is `optimal` (within 1e-4), `time limit`, `node limit`, `over budget` if no decision
    meets every budget (the least overrun is then sought), or `inaccurate` if the proof does not
    survive rescoring. `time_limit_s` covers all the work; only loading the libraries, once a
    process, comes on top. `solver="scip"` is the slow, independent check.
    """
    _check(slot, solver)
    if node_limit is not None and node_limit < 1:
        raise InputError(f"node_limit: should be at least 1, not {node_limit}")
    uav_xy_m = slot.uavs.xy_m if uav_xy_m is None else uav_xy_m
    planner = Planner(slot, OptimalShares()).at(uav_altitude_m)
    if solver == "scip":
        from jc5a.algorithms.optimal.integer import solve_by_scip

        verdict = solve_by_scip(planner, uav_xy_m, node_limit, Deadline(time_limit_s))
    else:
        _load_kernels()
        IteratedLocalSearch().warm_up(slot)
        verdict = _solve_by_tree(planner, uav_xy_m, node_limit, Deadline(time_limit_s))
    plan, bound_s, status, nodes = verdict
    decision = plan.decision(slot, next_caches(slot, plan.sites))
    bound_s = bound_s if plan.overrun_j else min(bound_s, plan.cost_s)
    return ExactResult(decision, bound_s, status == "optimal", status, nodes)


def _solve_by_tree(
    planner: Planner, uav_xy_m: Floats, node_limit: int | None, deadline: Deadline
) -> Verdict:
    started_s = time.monotonic()
    descended = IteratedLocalSearch(kicks=0).place(planner, uav_xy_m, None)
    longest_s = time.monotonic() - started_s
    proof = Proof(planner, uav_xy_m, node_limit, deadline)
    proof.offer(descended)
    for turn in range(_TURNS):
        proof.search(2**turn * _FIRST_TURN // choice_count(planner.slot))
        if proof.stopped or deadline.left_s < _TIME_MARGIN * longest_s:
            break
        started_s, search = time.monotonic(), IteratedLocalSearch(kicks=_KICKS_PER_TURN)
        search.reset(turn)
        proof.offer(search.place(planner, uav_xy_m, proof.plan))
        longest_s = max(longest_s, time.monotonic() - started_s)
    proof.search()
    return proof.verdict()


@cache
def _load_kernels() -> None:
    sample = sample_slot()
    planner = Planner(sample, OptimalShares())
    IteratedLocalSearch(kicks=0).place(planner, sample.uavs.xy_m, None)
    load_tree()


def _check(slot: Slot, solver: Solver) -> None:
    if solver not in get_args(Solver):
        raise InputError(f"solver: should be tree or scip, not {solver!r}")
    check_size(slot)
    if solver == "scip" and importlib.util.find_spec("pyscipopt") is None:
        raise InputError('solver=scip needs SCIP: in the checkout, run pip install ".[exact]"')
    if solver == "scip" and (choices := choice_count(slot)) > MAX_CHOICES:
        raise InputError(
            f"SCIP takes at most {MAX_CHOICES} ISDs times sites, not {choices}; "
            "use ils with certify=true, or solver=tree"
        )


@part
class Exact:
    """`solve_exact` as an algorithm. The UAVs hover, unless slow flight saves needed energy."""

    time_limit_s: Positive | None = 120.0
    node_limit: Count | None = None
    solver: Solver = "tree"
    pacing: Any = field(default_factory=EvenPacing)

    def __post_init__(self) -> None:
        self._placement = _Solved(self)
        self._loop = Alternating(placement=self._placement, trajectory=_Still(), pacing=self.pacing)

    def reset(self, seed: int) -> None:
        """Pass the episode's seed to the pacing."""
        self._loop.reset(seed)

    def check(self, slot: Slot) -> None:
        """Refuse a slot that is too large, or a missing SCIP."""
        _check(slot, self.solver)
        self._loop.check(slot)

    def warm_up(self, slot: Slot) -> None:
        """Load the solver."""
        solve_exact(sample_slot(), solver=self.solver)
        if self.solver == "tree":
            IteratedLocalSearch().warm_up(slot)

    def decide(self, slot: Slot) -> Decision:
        """The best decision found. One that is not proven optimal comes with a warning."""
        decision, result = self._loop.decide(slot), self._placement.result
        if not result.optimal:
            message = f"exact: not proven optimal ({result.status}); bound {result.bound_s:.6g} s"
            warnings.warn(message, SolverWarning, stacklevel=2)
        return decision

    def diagnostics(self) -> dict[str, float]:
        """Whether the last decision was proven optimal, the solver's bound, and its nodes."""
        result = self._placement.result
        return {
            "proven_ratio": float(result.optimal),
            "solver_bound_s": result.bound_s,
            "nodes": float(result.nodes),
        }


class _Still:
    """The trajectory of `Exact`."""

    def start(self, slot: Slot) -> Floats:
        uavs = slot.uavs
        if uavs.energy_weight.any() or (flight_j(slot, uavs.xy_m) > uavs.limit_j).any():
            return affordable_move(slot, np.zeros_like(uavs.xy_m), thrifty=True)
        return uavs.xy_m


class _Solved:
    """The placement of `Exact`, which keeps its last result."""

    def __init__(self, settings: Exact) -> None:
        self._settings = settings

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Routes:
        slot, given = planner.slot, self._settings
        self.result = solve_exact(
            slot, uav_xy_m, given.time_limit_s, solver=given.solver, node_limit=given.node_limit
        )
        return Routes(self.result.decision.sites, self.result.decision.homes_in(slot))
