"""Iterated local search over sites, with optimal shares. It is not from the paper."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from algorithms.allocation.dual import Dual, new_dual, sweep_tasks
from algorithms.jit import kernel, lean_kernel
from algorithms.options import AT_HOME, AT_ISD, Options, build_options
from algorithms.part import part
from algorithms.placement import moves
from algorithms.placement.moves import Search
from algorithms.plan import Plan, Planner
from envs.arrays import Floats, Ints
from envs.schema import Index

_NOBODY = -1
_DRAWS_PER_KICK = 8
_MIN_GAIN = 2e-5


@part
class IteratedLocalSearch:
    """Descend by single moves, kick a few tasks elsewhere, descend again, and keep the best.

    `kicks` is the effort. It counts steps and not seconds, so results repeat on any machine.
    """

    kicks: Annotated[Index, Field(le=10**6)] = 200
    neighbours: Index = 8

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Restart the generator behind the kicks."""
        self._rng = np.random.default_rng(seed)

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints:
        """Search at these positions, from the best sites so far."""
        options = build_options(planner.slot, uav_xy_m, self.neighbours)
        start = options.fallback
        if best is not None:
            kept = (options.site == best.sites[:, None]) & options.allowed
            start = np.where(kept.any(axis=1), kept.argmax(axis=1), start)
        draws = self._rng.random((self.kicks, _DRAWS_PER_KICK))
        return options.sites(_search(options, start, best is None, draws))


@kernel
def _search(options: Options, start: Ints, construct: bool, draws: Floats) -> Ints:
    tasks, uavs = len(start), len(options.cache_size)
    search, scratch, saved = moves.new_search(options), new_dual(tasks, uavs), new_dual(tasks, uavs)
    for task in range(tasks):
        moves.assign(options, search, task, start[task], 1.0)
    if construct:
        _construct(options, search)
    cost_s = _descend(options, search, scratch, moves.settle(options, search, math.inf), _NOBODY, 0)
    best, best_s, before = search.column.copy(), cost_s, search.column.copy()
    for kick in range(len(draws)):
        for task in range(tasks):
            before[task] = search.column[task]
        moves.copy_multipliers(search.dual, saved)
        kicked = _kick(options, search, draws[kick])
        if kicked == _NOBODY:
            continue
        first = int(draws[kick, 6] * tasks)
        new_s = _descend(options, search, scratch, moves.settle(options, search, math.inf), kicked, first)
        if new_s < best_s:
            best, best_s = search.column.copy(), new_s
        # Accepting a slightly worse placement lets the search cross a ridge.
        if new_s < best_s * (1.0 - 0.15 / tasks * math.log(1.0 - draws[kick, 7])) or new_s < cost_s:
            cost_s = new_s
        else:
            for task in range(tasks):
                if search.column[task] != before[task]:
                    moves.assign(options, search, task, before[task], 1.0)
            moves.copy_multipliers(saved, search.dual)
    return best


@lean_kernel
def _construct(options: Options, search: Search) -> None:
    """A first placement: a few passes in which each task takes its cheapest column unchecked."""
    for _ in range(6):
        for task in range(len(search.column)):
            column, _price, pull = moves.cheapest(options, search, task, _NOBODY)
            if column != _NOBODY and column != search.column[task]:
                moves.assign(options, search, task, column, pull)
        sweep_tasks(search.work, search.dual)


@lean_kernel
def _descend(
    options: Options, search: Search, scratch: Dual, cost_s: float, frozen: int, task: int
) -> float:
    """Make improving moves until there is none. `frozen` may move only once the rest have."""
    tasks, unmoved = len(search.column), 0
    while unmoved < tasks:
        task, unmoved = (task + 1) % tasks, unmoved + 1
        if unmoved == tasks and frozen != _NOBODY:
            task, frozen = frozen, _NOBODY
        elif task == frozen:
            continue
        old = search.column[task]
        column, new_price, pull = moves.cheapest(options, search, task, old)
        margin_s = _MIN_GAIN * min(cost_s, 30.0 * cost_s / tasks)
        if new_price >= moves.price(options, search, task, old)[0] - margin_s:
            continue
        moves.copy_multipliers(search.dual, scratch)
        moves.assign(options, search, task, column, pull)
        new_s = moves.settle(options, search, cost_s - margin_s)
        if new_s < cost_s - margin_s:
            cost_s, unmoved = new_s, 0
        else:
            moves.assign(options, search, task, old, 1.0)
            moves.copy_multipliers(scratch, search.dual)
    return cost_s


@lean_kernel
def _kick(options: Options, search: Search, draws: Floats) -> int:
    """Force one task elsewhere, and often a neighbour too. Returns the first, or `_NOBODY`."""
    tasks = len(search.column)
    task = int(draws[0] * tasks)
    if not _force(options, search, task, draws[1], draws[2]):
        return _NOBODY
    if draws[3] < 0.6:
        other, server = int(draws[4] * tasks), options.server[task, search.column[task]]
        for _ in range(tasks):
            other = (other + 1) % tasks
            rival = search.column[other] != AT_ISD and options.server[other, search.column[other]] == server
            if other != task and (rival or options.home[other] == options.home[task]):
                _force(options, search, other, draws[5], draws[2])
                break
    return task


@lean_kernel
def _force(options: Options, search: Search, task: int, choice: float, victim: float) -> bool:
    """Move a task to its next best column or to a random one, emptying a cache entry if needed."""
    old, columns = search.column[task], options.allowed.shape[1]
    column = moves.cheapest(options, search, task, old)[0]
    if choice < 0.5 or column == _NOBODY:
        column = int(choice * 2.0 * columns) % columns
    if column == old or not options.allowed[task, column]:
        return False
    if not moves.has_room(options, search, task, column):
        _evict(options, search, options.server[task, column], victim)
    moves.assign(options, search, task, column, moves.price(options, search, task, column)[1])
    return True


@lean_kernel
def _evict(options: Options, search: Search, uav: int, victim: float) -> None:
    """Send every task of one service at a UAV to its next best column."""
    service, skip = 0, int(victim * search.distinct[uav])
    while search.users[uav, service] == 0 or skip > 0:
        skip -= 1 if search.users[uav, service] > 0 else 0
        service += 1
    for task in range(len(search.column)):
        old = search.column[task]
        if old >= AT_HOME and options.server[task, old] == uav and options.service[task] == service:
            column, _price, pull = moves.cheapest(options, search, task, old)
            moves.assign(options, search, task, options.fallback[task] if column < 0 else column, pull)
