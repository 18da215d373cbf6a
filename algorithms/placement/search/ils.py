"""Iterated local search over sites, with optimal shares. It is not from the paper."""

import math
from functools import cache
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from jc5a.algorithms.allocation import OptimalShares, ascend, new_dual, sweep_tasks
from jc5a.algorithms.core import (
    HOMES,
    ISD_SETTINGS,
    Options,
    Planner,
    Routes,
    build_options,
    part,
    responds,
    sample_slot,
)
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.algorithms.placement.relaxed import Bsumm
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import RouteSearch, route_indices
from jc5a.algorithms.placement.search.descent import MEMORY_SLOTS, MIN_GAIN, Memory, descend, polish
from jc5a.algorithms.placement.search.moves import NOWHERE, Search
from jc5a.algorithms.placement.search.oscillation import oscillate, scarcity
from jc5a.algorithms.placement.search.pairs import new_shortlist
from jc5a.algorithms.placement.search.perturbations import (
    ACCEPTANCE,
    DESCENT_START,
    DRAWS_PER_PERTURBATION,
    perturb,
    shake,
)
from jc5a.envs import Slot
from jc5a.envs.common import Floats, Index, Ints
from jc5a.envs.inputs import PAPER_ISDS

_LARGE_ISDS = 200
# Trying pairs of moves takes quadratic time. Above this size, only the first and last local minima
# get them. Above `_LARGE_ISDS`, none does.
_PAIRED_ISDS = 64
# These are in units of a task's mean cost. The temperatures say roughly how much worse an accepted
# placement may be. Only a minimum within the window of the best one gets pairs of moves.
_TEMPERATURE, _TEMPERATURE_UNPAIRED, _PAIR_WINDOW = 0.5, 0.15, 3.0
_CONSTRUCTION_PASSES, _REPAIR_PASSES = 6, 2

# Below the paper's size, the effort is the relative size to the power of minus this number. It has
# two caps. One is proportional to the size, because a tiny slot has few placements. The other is
# fixed.
_SMALL_SLOT_POWER = 4
_MOST_EFFORT_PER_SIZE = 20
_MOST_EFFORT_FLYING = 1.5
_MOST_EFFORT_STILL = 4.0
# After the UAVs move, the search restarts from a good placement and needs less effort.
_RESTART_EFFORT = 0.4
# Above this multiple of the paper's size, effort falls.
_FULL_EFFORT_SIZE = 2
# More perturbations are needed without pairs of moves, or when caches are small.
_UNPAIRED_EFFORT = _SCARCITY_EFFORT = 2.5
_STEPS_PER_KICK = 25_000


@part
class IteratedLocalSearch(RouteSearch):
    """A placement by iterated local search.

    The search moves one or two tasks at a time until no move lowers the cost. It then forces a few
    tasks to other sites, which is called a perturbation, and searches again. The result is the best
    placement found. If energy or cache places are scarce, the last perturbation is a simulated
    annealing that may overfill servers on its way. This placement is not from the paper.

    Attributes:
        kicks: The number of perturbations in a slot of the paper's size (30 ISDs). The number is
            scaled for other sizes, and raised when caches are small. The length of the annealing is
            proportional to it. It counts steps, not seconds, so results repeat on any machine.
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        homes: How many UAVs a task may upload to under free association. The fastest ones are used.
    """

    handles: ClassVar[frozenset[str]] = HOMES | ISD_SETTINGS

    kicks: Annotated[Index, Field(le=10**6)] = 80

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Restart the random generator of the perturbations.

        Args:
            seed: The seed of the generator.
        """
        self._rng, self._restarts = np.random.default_rng(seed), 0

    def warm_up(self, slot: Slot) -> None:
        """Load the compiled code that only some slots need, so that loading is not timed.

        Args:
            slot: A slot of the size that will be solved.
        """
        _load_oscillation()
        if len(slot.isds) > _PAIRED_ISDS:
            sample = sample_slot()
            Bsumm().place(Planner(sample, OptimalShares()), sample.uavs.xy_m, None)

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        slot, tasks = planner.slot, len(options.home)
        self._restarts = 0 if start is None else self._restarts + 1
        if start is None and tasks > _PAIRED_ISDS:
            # At this size, each UAV gets too few perturbations to fix a greedy start's caches.
            whole = Planner(slot, planner.allocation).at(planner.altitude_m)
            sites = Bsumm(neighbours=self.neighbours).place(whole, uav_xy_m, None)
            start, self._restarts = route_indices(options, Routes(sites, options.home)), 1
        effort = search_effort(tasks, slot.reach_m > 0, self._restarts)
        kicks = self.kicks * effort
        if tasks > _PAIRED_ISDS:
            kicks *= _UNPAIRED_EFFORT
        elif 2 * options.cache_size.sum() < slot.tasks.present.sum():
            kicks *= _SCARCITY_EFFORT
        best, scarce = self._iterate(options, start, int(kicks))
        if not (self.kicks and scarce) or slot.partial_offloading or tasks > _LARGE_ISDS:
            return best
        # A slot with few tasks has few placements, and a restart begins from a good one.
        steps = scarce * self.kicks * _STEPS_PER_KICK * min(tasks / PAPER_ISDS, 1.0) ** 3
        steps *= _RESTART_EFFORT if self._restarts else 1.0
        found = self._iterate(options, oscillate(options, best, int(steps), self._rng), 0)[0]
        plans = [planner(uav_xy_m, options.routes(each)) for each in (found, best)]
        return found if plans[0].beats(plans[1]) else best

    def _iterate(
        self, options: Options, start: Ints | None, perturbations: int
    ) -> tuple[Ints, float]:
        memory = Memory(
            codes=self._rng.integers(2**62, size=options.site.shape),
            placement=np.full(MEMORY_SLOTS, -1),
            at_least_s=np.zeros(MEMORY_SLOTS),
            is_minimum=np.zeros(MEMORY_SLOTS, dtype=bool),
            pairs_tried=np.zeros(MEMORY_SLOTS, dtype=bool),
        )
        draws = self._rng.random((perturbations, DRAWS_PER_PERTURBATION))
        first = options.fallback if start is None else start
        return _search(options, first, start is None, memory, draws)


@cache
def _load_oscillation() -> None:
    sample = sample_slot()
    options = build_options(sample, sample.uavs.xy_m)
    oscillate(options, options.fallback, 0, np.random.default_rng(0))


def search_effort(tasks: int, flying: bool, restarts: int) -> float:
    """Return the factor by which one search multiplies `kicks`.

    `restarts` counts the slot's searches that began from a finished placement, including this one.
    """
    size = tasks / PAPER_ISDS
    if restarts and tasks <= _PAIRED_ISDS:
        return _RESTART_EFFORT / max(size, 1.0)
    if size < 1:
        # Perturbations are cheap here, and each task matters more. Flying UAVs repeat the search.
        most = _MOST_EFFORT_FLYING if flying else _MOST_EFFORT_STILL
        return min(size**-_SMALL_SLOT_POWER, _MOST_EFFORT_PER_SIZE * size, most)
    if tasks <= _PAIRED_ISDS:
        return 1 / size  # Pairs of moves gain more and take longer as the size grows.
    # In a large slot some perturbation always gains a little, so the outer loop continues. Each
    # restart gets fewer perturbations, which bounds the slot's time.
    return float(min(_FULL_EFFORT_SIZE / size, 1.0) ** ((1 + restarts) / 2))


@kernel
def _search(
    options: Options, start: Ints, construct: bool, memory: Memory, draws: Floats
) -> tuple[Ints, float]:
    """Return the best routes, and the `scarcity` at the first local minimum."""
    tasks, uavs = len(start), len(options.cache_size)
    search, scratch, saved = (
        moves.new_search(options, start),
        new_dual(tasks, uavs),
        new_dual(tasks, uavs),
    )
    if construct:
        _construct(options, search, _CONSTRUCTION_PASSES)
    frozen = np.zeros(tasks, dtype=np.bool_)
    short, paired = new_shortlist(tasks, len(search.dual.load)), tasks <= _PAIRED_ISDS
    cost_s = descend(options, search, scratch, memory, frozen, 0, True)
    if tasks <= _LARGE_ISDS:
        polish(options, search, scratch, memory, short, frozen, cost_s)
    cost_s = moves.settle(options, search, math.inf, False)
    best, best_s, before = search.route.copy(), cost_s, search.route.copy()
    moves.store_routes(options, search, best)
    scarce = scarcity(options, search, cost_s)
    temperature = (
        (_TEMPERATURE if paired else _TEMPERATURE_UNPAIRED)
        * min(PAPER_ISDS / tasks, 1.0) ** 2
        / tasks
    )
    for iteration in range(len(draws)):
        if moves.is_exhausted(search, 2):
            break
        for task in range(tasks):
            before[task] = search.route[task]
        moves.copy_multipliers(search.dual, saved)
        if paired and iteration % 2:
            shake(options, search, draws[iteration])
            _construct(options, search, _REPAIR_PASSES)
        else:
            perturb(options, search, draws[iteration], frozen)
        new_s = descend(
            options,
            search,
            scratch,
            memory,
            frozen,
            int(draws[iteration, DESCENT_START] * tasks),
            True,
        )
        if paired and new_s < best_s * (1.0 + _PAIR_WINDOW / tasks):
            new_s = polish(options, search, scratch, memory, short, frozen, new_s)
        if new_s < best_s * (1.0 - MIN_GAIN / tasks):
            new_s = moves.settle(options, search, math.inf, False)
            if new_s < best_s:
                best_s = new_s
                moves.store_routes(options, search, best)
        # Start hot to escape local minima, and end cold to converge to one.
        heat = 2.0 * (1.0 - iteration / len(draws)) ** 3 if paired else 1.0
        if new_s < cost_s - heat * temperature * best_s * math.log(
            1.0 - draws[iteration, ACCEPTANCE]
        ):
            cost_s = new_s
        else:
            for task in range(tasks):
                if search.route[task] != before[task]:
                    moves.assign(options, search, task, before[task], 1.0)
            moves.copy_multipliers(saved, search.dual)
    if tasks > _LARGE_ISDS:
        return best, scarce
    for task in range(tasks):
        moves.assign(options, search, task, best[task], 1.0)
    if not paired:
        polish(
            options,
            search,
            scratch,
            memory,
            short,
            frozen,
            moves.settle(options, search, math.inf, False),
        )
    # A rough cost may have hidden a last move.
    if descend(options, search, scratch, memory, frozen, 0, False) < best_s:
        moves.store_routes(options, search, best)
    return best, scarce


@lean_kernel
def _construct(options: Options, search: Search, passes: int) -> None:
    """Move each task to its cheapest route at current prices, without checking the true cost."""
    for step in range(passes):
        if step > 0 and moves.is_exhausted(search, 4):
            break
        for task in range(len(search.route)):
            route, _price, root_weight = moves.cheapest(options, search, task, NOWHERE)
            if route != NOWHERE and route != search.route[task]:
                moves.assign(options, search, task, route, root_weight)
        if responds(options.servers):
            ascend(search.work, search.dual, 0.0, 1, math.inf, True)
        else:
            sweep_tasks(search.work, search.dual)
