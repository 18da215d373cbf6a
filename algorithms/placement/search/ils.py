"""Iterated local search over sites, with optimal shares. It is not from the paper."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from jc5a.algorithms.allocation import OptimalShares, new_dual, sweep_tasks
from jc5a.algorithms.core import AT_HOME, Options, Planner, Routes, part, sample_slot
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.algorithms.placement.relaxed import Bsumm
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import ColumnSearch, by_stakes, columns_of
from jc5a.algorithms.placement.search.descent import MEMORY_SLOTS, MIN_GAIN, Memory, descend, polish
from jc5a.algorithms.placement.search.moves import NOWHERE, Search
from jc5a.algorithms.placement.search.packing import energy_is_tight, repack
from jc5a.algorithms.placement.search.pairs import new_shortlist
from jc5a.algorithms.placement.search.perturbations import (
    ACCEPTANCE,
    DESCENT_START,
    DRAWS_PER_KICK,
    kick,
    shake,
)
from jc5a.envs import Slot
from jc5a.envs.common import Floats, Index, Ints
from jc5a.envs.inputs import PAPER_ISDS

_LARGE_ISDS = 200
# Pairs of moves take the square of the size, so past this only the first and last minima get them,
# and past the size above none does.
_PAIRED_ISDS = 64
_REPACK_EVERY = 25
_REPACK_NODES = 50_000
# In units of one task's mean cost: by how much a worse placement is accepted, about, and how far
# above the best one a minimum is still worth pairs of moves.
_WANDER, _WANDER_UNPAIRED, _PAIR_WINDOW = 0.5, 0.15, 3.0
_CONSTRUCTION_PASSES, _MENDING_PASSES = 6, 2

# Below the paper's size, effort rises as this power of the size falls, up to the lower of two caps:
# one in proportion to the size, since a tiny slot has few placements, and a fixed one.
_SMALL_SLOT_POWER = 4
_MOST_EFFORT_PER_SIZE = 20
_MOST_EFFORT_FLYING = 1.5
_MOST_EFFORT_STILL = 4.0
# After a flight the search goes on from a placement that was the best one nearby.
_RESTART_EFFORT = 0.4
# Above this multiple of the paper's size, effort falls.
_FULL_EFFORT_SIZE = 2
# Kicks are weaker with no pairs of moves, and where caches or energy are scarce.
_UNPAIRED_EFFORT = _SCARCITY_EFFORT = 2.5


@part
class IteratedLocalSearch(ColumnSearch):
    """Descend by moves of one task or two, kick a few elsewhere, descend again, keep the best.

    `kicks` is the effort. It counts steps and not seconds, so results repeat on any machine.
    """

    kicks: Annotated[Index, Field(le=10**6)] = 80

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Restart the generator behind the kicks."""
        self._rng, self._restarts = np.random.default_rng(seed), 0

    def warm_up(self, slot: Slot) -> None:
        """Load the kernels that only a large slot needs."""
        if len(slot.isds) > _PAIRED_ISDS:
            sample = sample_slot()
            Bsumm().place(Planner(sample, OptimalShares()), sample.uavs.xy_m, None)

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        slot, tasks = planner.slot, len(options.home)
        self._restarts = 0 if start is None else self._restarts + 1
        if start is None and tasks > _PAIRED_ISDS:
            # Too few kicks reach each UAV here to mend the caches that a greedy start fills.
            sites = Bsumm(neighbours=self.neighbours).place(planner, uav_xy_m, None)
            start, self._restarts = columns_of(options, Routes(sites, options.home)), 1
        effort = search_effort(tasks, slot.reach_m > 0, self._restarts)
        if tasks > _PAIRED_ISDS:
            effort *= _UNPAIRED_EFFORT
        elif 2 * options.cache_size.sum() < slot.tasks.present.sum() or (
            start is None and options.server_j[:, AT_HOME].sum() > options.spare_j.sum()
        ):
            effort *= _SCARCITY_EFFORT
        kicks = int(self.kicks * effort)
        memory = Memory(
            codes=self._rng.integers(2**62, size=options.site.shape),
            placement=np.full(MEMORY_SLOTS, -1),
            at_least_s=np.zeros(MEMORY_SLOTS),
            is_minimum=np.zeros(MEMORY_SLOTS, dtype=bool),
            pairs_tried=np.zeros(MEMORY_SLOTS, dtype=bool),
        )
        draws = self._rng.random((kicks, DRAWS_PER_KICK))
        first = options.fallback if start is None else start
        return _search(options, first, start is None, by_stakes(options), memory, draws)


def search_effort(tasks: int, flying: bool, restarts: int) -> float:
    """One search's kicks, as a multiple of those that a slot of the paper's size gets.

    `restarts` counts the slot's searches that began from a finished placement, this one included.
    """
    size = tasks / PAPER_ISDS
    if restarts and tasks <= _PAIRED_ISDS:
        return _RESTART_EFFORT / max(size, 1.0)
    if size < 1:
        # A kick is cheap here, and one task is much of the cost. Flight repeats the search.
        most = _MOST_EFFORT_FLYING if flying else _MOST_EFFORT_STILL
        return min(size**-_SMALL_SLOT_POWER, _MOST_EFFORT_PER_SIZE * size, most)
    if tasks <= _PAIRED_ISDS:
        return 1 / size  # Each kick's pairs of moves do more, and take longer.
    # In a large slot some kick always gains a little, which keeps the outer loop going.
    # Fewer kicks each time bound the slot's time.
    return float(min(_FULL_EFFORT_SIZE / size, 1.0) ** ((1 + restarts) / 2))


@kernel
def _search(
    options: Options, start: Ints, construct: bool, order: Ints, memory: Memory, draws: Floats
) -> Ints:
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
    best, best_s, before = search.column.copy(), cost_s, search.column.copy()
    wander_s = (_WANDER if paired else _WANDER_UNPAIRED) * min(PAPER_ISDS / tasks, 1.0) ** 2 / tasks
    for turn in range(len(draws)):
        for task in range(tasks):
            before[task] = search.column[task]
        moves.copy_multipliers(search.dual, saved)
        if turn % _REPACK_EVERY == _REPACK_EVERY // 2 and energy_is_tight(options, search, cost_s):
            nodes = _REPACK_NODES * PAPER_ISDS // max(tasks, PAPER_ISDS)
            repack(options, search, order, draws[turn], best_s, nodes)
        elif paired and turn % 2:
            shake(options, search, draws[turn])
            _construct(options, search, _MENDING_PASSES)
        else:
            kick(options, search, draws[turn], frozen)
        new_s = descend(
            options, search, scratch, memory, frozen, int(draws[turn, DESCENT_START] * tasks), True
        )
        if paired and new_s < best_s * (1.0 + _PAIR_WINDOW / tasks):
            new_s = polish(options, search, scratch, memory, short, frozen, new_s)
        if new_s < best_s * (1.0 - MIN_GAIN / tasks):
            new_s = moves.settle(options, search, math.inf, False)
            if new_s < best_s:
                best, best_s = search.column.copy(), new_s
        # Hot at first, to cross between valleys, and cold at the end, to reach the floor of one.
        heat = 2.0 * (1.0 - turn / len(draws)) ** 3 if paired else 1.0
        if new_s < cost_s - heat * wander_s * best_s * math.log(1.0 - draws[turn, ACCEPTANCE]):
            cost_s = new_s
        else:
            for task in range(tasks):
                if search.column[task] != before[task]:
                    moves.assign(options, search, task, before[task], 1.0)
            moves.copy_multipliers(saved, search.dual)
    if tasks > _LARGE_ISDS:
        return best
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
    return (
        search.column
        if descend(options, search, scratch, memory, frozen, 0, False) < best_s
        else best
    )


@lean_kernel
def _construct(options: Options, search: Search, passes: int) -> None:
    """Passes in which each task takes its cheapest column unchecked, which is quick but rough."""
    for _ in range(passes):
        for task in range(len(search.column)):
            column, _price, pull = moves.cheapest(options, search, task, NOWHERE)
            if column != NOWHERE and column != search.column[task]:
                moves.assign(options, search, task, column, pull)
        sweep_tasks(search.work, search.dual)
