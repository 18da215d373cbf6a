"""The proven optimum of a slot, at given UAV positions or over all flights."""

import importlib.util
import time
import warnings
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, Literal, get_args

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import (
    HOMES,
    ISD_SETTINGS,
    ROUTE_COSTS,
    Deadline,
    IsdChoices,
    Plan,
    Planner,
    Routes,
    SolverWarning,
    affordable_move,
    part,
    sample_slot,
)
from jc5a.algorithms.optimal.candidates import check_provable, choice_count
from jc5a.algorithms.optimal.curves import check_flight_provable
from jc5a.algorithms.optimal.flight_proof import FlightProof, first_plan, load_flight_search
from jc5a.algorithms.optimal.proof import Proof, Verdict
from jc5a.algorithms.optimal.tree import load_tree
from jc5a.algorithms.pacing import EvenPacing
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.envs import Decision, InputError, Slot, next_caches, straight_flight
from jc5a.envs.common import Count, Floats, Positive
from jc5a.envs.model import flight_j

Solver = Literal["tree", "scip"]
MAX_CHOICES = 2000
"""The largest route table (ISDs times sites) that we give to SCIP."""
# One descent of local search usually gives an incumbent that is good enough for a quick proof.
# Otherwise the tree and local search alternate. The tree's effort, in nodes times table entries,
# doubles in each round.
_FIRST_ROUND_EFFORT, _ROUNDS, _KICKS_PER_ROUND = 200_000, 6, 40
# Local search cannot be interrupted. It starts only if this many times its longest run is left.
_TIME_MARGIN = 4


@dataclass(frozen=True, eq=False)
class ExactResult:
    """The result of `solve_exact`."""

    decision: Decision
    """The best decision found."""
    bound_s: float
    """A lower bound, in seconds, on the cost of any decision within budget at these positions.

    With `flight=True`, it holds at all the positions that the UAVs can reach. It holds for every
    `status`. It is infinite if the search proved that no decision meets the budgets.
    """
    optimal: bool
    """Whether `status` is `"optimal"`."""
    status: str
    """Why the search stopped.

    - `"optimal"`: the decision's cost is within a relative 1e-4 of `bound_s`.
    - `"time limit"`: the time ran out.
    - `"node limit"`: the search reached `node_limit`, or the open nodes filled their memory.
    - `"over budget"`: no decision meets every energy budget. The decision has the smallest overrun
      that the search found.
    - `"inaccurate"`: the search finished, but the decision's cost is not within 1e-4 of `bound_s`
      when it is computed again.
    - `"relaxed"`: the search finished, but its bound leaves out a cost or a limit that matters
      here. This happens with partial offloading or power control. With `flight=True`, it also
      happens if UAVs can climb, or if their best positions break a rule such as the separation.
    """
    nodes: int = 0
    """The number of branch-and-bound nodes that were solved."""


def solve_exact(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    time_limit_s: float | None = None,
    uav_altitude_m: Floats | None = None,
    *,
    solver: Solver = "tree",
    node_limit: int | None = None,
    flight: bool = False,
) -> ExactResult:
    """Find the optimal sites, homes, caches and shares of one slot, and optionally the flight.

    The UAV positions are fixed unless you set `flight`. The function ignores later slots. Flight, a
    large slot or a tight energy budget can make the search long, so consider setting a limit.

    Args:
        slot: The slot to solve.
        uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`. With `None`, the
            UAVs hover.
        time_limit_s: The limit on wall time, in seconds, or `None` for no limit. It covers all the
            work except loading the solver, which happens once in each process.
        uav_altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None` keeps
            the slot's altitudes.
        solver: `"tree"` is the built-in branch and bound. `"scip"` is a much slower, independent
            check, which needs the `exact` extra.
        node_limit: The largest number of nodes to solve, or `None` for no limit.
        flight: With `True`, the solver also chooses where the UAVs fly, and the bound holds for
            every legal move. Do not pass positions or altitudes then.

    Returns:
        The best decision found, a lower bound, and whether the decision is proven optimal.

    Raises:
        InputError: If `solver` or `node_limit` is invalid, the slot is too large for the solver, or
            SCIP is needed and not installed. With `flight`, also if you give positions, choose
            SCIP, or use a channel that has its own `gain`.
        SolverError: If SCIP fails.

    Examples:
        >>> from jc5a.algorithms import solve_exact
        >>> from jc5a.envs import Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=6, uavs=2), seed=0).slot
        >>> result = solve_exact(slot)
        >>> result.status
        'optimal'
        >>> round(float(evaluate(slot, result.decision).cost_s / result.bound_s), 3)
        1.0
        >>> flying = solve_exact(slot, time_limit_s=10, flight=True)
        >>> bool(flying.bound_s <= evaluate(slot, flying.decision).cost_s < result.bound_s)
        True
    """
    if flight and solver == "scip":
        raise InputError("solver=scip does not cover flight; use solver=tree")
    if flight:
        check_flight_provable(slot, uav_xy_m, uav_altitude_m)
    _check(slot, solver)
    if node_limit is not None and node_limit < 1:
        raise InputError(f"node_limit: should be at least 1, not {node_limit}")
    uav_xy_m = straight_flight(slot) if uav_xy_m is None else uav_xy_m
    planner = Planner(slot, OptimalShares(), IsdChoices()).at(uav_altitude_m)
    if solver == "scip":
        from jc5a.algorithms.optimal.integer import solve_by_scip

        verdict = solve_by_scip(planner, uav_xy_m, node_limit, Deadline(time_limit_s))
    else:
        _load_kernels()
        if flight:
            load_flight_search()
        IteratedLocalSearch().warm_up(slot)
        fixed_m = None if flight else uav_xy_m
        verdict = _solve_by_tree(planner, fixed_m, node_limit, Deadline(time_limit_s))
    plan, bound_s, status, nodes = verdict
    decision = plan.decision(slot, next_caches(slot, plan.sites))
    bound_s = bound_s if plan.overrun_j else min(bound_s, plan.cost_s)
    return ExactResult(decision, bound_s, status == "optimal", status, nodes)


def _solve_by_tree(
    planner: Planner, uav_xy_m: Floats | None, node_limit: int | None, deadline: Deadline
) -> Verdict:
    """Alternate the tree and local search. Without positions, the tree also chooses the flight."""
    started_s = time.monotonic()
    if uav_xy_m is None:
        plan = first_plan(planner)
        longest_s = time.monotonic() - started_s
        proof: Proof = FlightProof(planner, plan, node_limit, deadline)
    else:
        descended = IteratedLocalSearch(kicks=0).place(planner, uav_xy_m, None)
        longest_s = time.monotonic() - started_s
        proof = Proof(planner, uav_xy_m, node_limit, deadline)
        proof.offer(descended)
    for round_index in range(_ROUNDS):
        proof.search(2**round_index * _FIRST_ROUND_EFFORT // choice_count(planner.slot))
        unproven = round_index == 0 and proof.verdict().status == "relaxed"
        if (proof.stopped and not unproven) or deadline.left_s < _TIME_MARGIN * longest_s:
            break
        started_s, search = time.monotonic(), IteratedLocalSearch(kicks=_KICKS_PER_ROUND)
        search.reset(round_index)
        proof.search_locally(search)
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
    check_provable(slot)
    if solver == "scip" and (slot.partial_offloading or slot.power_control):
        raise InputError(
            "solver=scip covers neither partial offloading nor power control; use solver=tree"
        )
    if solver == "scip" and importlib.util.find_spec("pyscipopt") is None:
        raise InputError('solver=scip needs SCIP: in the checkout, run pip install ".[exact]"')
    if solver == "scip" and (choices := choice_count(slot)) > MAX_CHOICES:
        raise InputError(
            f"the slot is too large for SCIP: it has {choices} routes (ISDs times sites), "
            f"and the limit is {MAX_CHOICES}; use ils with certify=true, or solver=tree"
        )


@part
class Exact:
    """An algorithm that calls `solve_exact` in every slot.

    The UAVs hover, so an algorithm that flies can have a lower cost. A UAV flies only to save
    energy: when it cannot afford to hover, or when its energy has a price.

    Attributes:
        time_limit_s: The limit on wall time for each slot, in seconds. `None` means no limit.
        node_limit: The largest number of nodes for each slot. `None` means no limit.
        solver: `"tree"` for the built-in branch and bound, or `"scip"`.
        pacing: Spreads each UAV's battery over the episode. The default is `EvenPacing`. The proof
            holds for the budgets that the pacing sets.
        pricing: With queues, puts a price on each resource's work. The proof and the bound then
            hold for the cost that includes those prices.
    """

    handles: ClassVar[frozenset[str]] = ROUTE_COSTS | HOMES | ISD_SETTINGS

    time_limit_s: Positive | None = 120.0
    node_limit: Count | None = None
    solver: Solver = "tree"
    pacing: Any = field(default_factory=EvenPacing)
    pricing: Any = None

    def __post_init__(self) -> None:
        self._placement = _ExactPlacement(self)
        self._estimated = False
        self._loop = Alternating(
            placement=self._placement,
            trajectory=_HoverIfAffordable(),
            pacing=self.pacing,
            pricing=self.pricing,
        )

    def reset(self, seed: int) -> None:
        """Start a new episode.

        Args:
            seed: The episode's seed, which the pacing receives.
        """
        self._loop.reset(seed)

    def check(self, slot: Slot) -> None:
        """Check that the solver can handle the scenario.

        Args:
            slot: A slot of the scenario.

        Raises:
            InputError: If the slot is too large, or SCIP is needed and not installed.
        """
        _check(slot, self.solver)
        self._loop.check(slot)

    def cautions(self, slot: Slot) -> list[str]:
        """Collect the warnings about the scenario.

        Args:
            slot: A slot of the scenario.

        Returns:
            The text of each warning.
        """
        return self._loop.cautions(slot)

    def warm_up(self, slot: Slot) -> None:
        """Load the solver, so that the first decision is not slower than the others.

        Args:
            slot: A slot of the episode.
        """
        solve_exact(sample_slot(), solver=self.solver)
        if self.solver == "tree":
            IteratedLocalSearch().warm_up(slot)

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot.

        Args:
            slot: The slot to decide.

        Returns:
            The best decision found.

        Warns:
            SolverWarning: If the decision is not proven optimal.
        """
        decision, result = self._loop.decide(slot), self._placement.result
        self._estimated = slot.estimated
        if not result.optimal:
            message = f"exact: not proven optimal ({result.status}); bound {result.bound_s:.6g} s"
            warnings.warn(message, SolverWarning, stacklevel=2)
        return decision

    def diagnostics(self) -> dict[str, float]:
        """Describe the search for the last decision.

        Returns:
            `proven_ratio` (1 if the decision is proven optimal, and otherwise 0), `solver_bound_s`
            (the lower bound in seconds) and `nodes` (the number of nodes solved). For an estimated
            slot, the first two are left out, because they do not hold for the true slot.
        """
        result = self._placement.result
        if self._estimated:
            return {"nodes": float(result.nodes)}
        return {
            "proven_ratio": float(result.optimal),
            "solver_bound_s": result.bound_s,
            "nodes": float(result.nodes),
        }


class _HoverIfAffordable:
    """The trajectory component of `Exact`."""

    def start(self, slot: Slot) -> Floats:
        uavs, straight_xy_m = slot.uavs, straight_flight(slot)
        if uavs.energy_weight.any() or (flight_j(slot, straight_xy_m) > uavs.limit_j).any():
            return affordable_move(slot, straight_xy_m - uavs.xy_m, thrifty=True)
        return straight_xy_m


class _ExactPlacement:
    """The placement component of `Exact`. It keeps its last result."""

    def __init__(self, settings: Exact) -> None:
        self._settings, self.node_limit = settings, settings.node_limit

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Routes:
        slot, given = planner.slot, self._settings
        self.result = solve_exact(
            slot, uav_xy_m, given.time_limit_s, solver=given.solver, node_limit=self.node_limit
        )
        return Routes(self.result.decision.sites, self.result.decision.homes_in(slot))
