"""The descent of the local search. It moves one task at a time, and rejects bad moves early."""

import math
from typing import NamedTuple

from jc5a.algorithms.allocation import Dual
from jc5a.algorithms.core import Options
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.moves import Search
from jc5a.algorithms.placement.search.pairs import Shortlist, improve_pair
from jc5a.envs.common import Bools, Floats, Ints

MIN_GAIN = 1e-3
"""Smaller gains, as a fraction of a task's mean cost, are not worth a move."""
MEMORY_SLOTS = 2**13
# A descent may continue for a while after the search has used up its effort.
_DESCENT_ALLOWANCES = 20


class Memory(NamedTuple):
    """A hash table of visited placements. On a collision, the newer placement is kept."""

    codes: Ints
    """A random number per task and route. A placement's hash is the XOR of its numbers."""
    placement: Ints
    at_least_s: Floats
    is_minimum: Bools
    pairs_tried: Bools


@lean_kernel
def descend(
    options: Options,
    search: Search,
    scratch: Dual,
    memory: Memory,
    frozen: Bools,
    task: int,
    rough: bool,
) -> float:
    """Make improving moves until none is left, and return the cost.

    `frozen` tasks may move only after the other tasks have settled, so that a perturbation is not
    undone at once. If `rough` is true, costs are approximate. They are faster to compute, but can
    be too low when many deadlines are tight.
    """
    tasks, unmoved, still_frozen, here = len(search.route), 0, 0, 0
    for other in range(tasks):
        here ^= memory.codes[other, search.route[other]]
        still_frozen += frozen[other]
    cost_s = moves.settle(options, search, math.inf, rough)
    moves_left = 20 * tasks  # Approximate costs could otherwise cause an endless cycle.
    while (unmoved < tasks or still_frozen) and moves_left > 0:
        if moves.is_exhausted(search, _DESCENT_ALLOWANCES):
            break
        known = memory.placement[here % MEMORY_SLOTS] == here
        if rough and known and memory.is_minimum[here % MEMORY_SLOTS]:
            break
        task, unmoved = (task + 1) % tasks, unmoved + 1
        if frozen[task] and unmoved > tasks:
            frozen[task], still_frozen = False, still_frozen - 1
        elif frozen[task] or unmoved > tasks:
            continue
        old = search.route[task]
        new_s = _try_moves(options, search, scratch, memory, here, task, cost_s, rough)
        if new_s < cost_s:
            here ^= memory.codes[task, old] ^ memory.codes[task, search.route[task]]
            cost_s, unmoved, moves_left = new_s, 0, moves_left - 1
    _remember(memory, here, cost_s)
    memory.is_minimum[here % MEMORY_SLOTS] = True
    for other in range(tasks):
        frozen[other] = False
    return cost_s


@lean_kernel
def polish(
    options: Options,
    search: Search,
    scratch: Dual,
    memory: Memory,
    short: Shortlist,
    frozen: Bools,
    cost_s: float,
) -> float:
    """Improve a local minimum of single moves with pairs of moves, and return the cost."""
    tasks = len(search.route)
    for _ in range(tasks):
        if moves.is_exhausted(search, 1):
            break
        here = 0
        for task in range(tasks):
            here ^= memory.codes[task, search.route[task]]
        if (
            memory.placement[here % MEMORY_SLOTS] == here
            and memory.pairs_tried[here % MEMORY_SLOTS]
        ):
            break
        _remember(memory, here, cost_s)
        memory.pairs_tried[here % MEMORY_SLOTS] = True
        if not improve_pair(options, search, scratch, short, cost_s, MIN_GAIN * cost_s / tasks):
            break
        cost_s = descend(options, search, scratch, memory, frozen, 0, True)
    return cost_s


@inline_kernel
def _try_moves(
    options: Options,
    search: Search,
    scratch: Dual,
    memory: Memory,
    here: int,
    task: int,
    cost_s: float,
    rough: bool,
) -> float:
    """Take a task's first move that lowers the cost, if it has one, and return the cost."""
    old, margin_s = search.route[task], MIN_GAIN * cost_s / len(search.route)
    to_beat = moves.price(options, search, task, old)[0] - margin_s
    for route in range(options.allowed.shape[1]):
        if route == old or not options.allowed[task, route]:
            continue
        price, root_weight = moves.price(options, search, task, route)
        if price >= to_beat or not moves.has_room(options, search, task, route):
            continue
        there = here ^ memory.codes[task, old] ^ memory.codes[task, route]
        slot = there % MEMORY_SLOTS
        if memory.placement[slot] == there and memory.at_least_s[slot] >= cost_s - margin_s:
            continue
        moves.copy_multipliers(search.dual, scratch)
        moves.assign(options, search, task, route, root_weight)
        new_s = moves.settle(options, search, cost_s - margin_s, rough)
        _remember(memory, there, new_s)
        if new_s < cost_s - margin_s:
            return new_s
        moves.assign(options, search, task, old, 1.0)
        moves.copy_multipliers(scratch, search.dual)
    return cost_s


@inline_kernel
def _remember(memory: Memory, placement: int, at_least_s: float) -> None:
    slot = placement % MEMORY_SLOTS
    if memory.placement[slot] != placement:
        memory.placement[slot] = placement
        memory.is_minimum[slot] = memory.pairs_tried[slot] = False
    memory.at_least_s[slot] = at_least_s
