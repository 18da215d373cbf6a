"""The local search's descent: single moves, refused as cheaply as they can be."""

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


class Memory(NamedTuple):
    """Placements met before, by hash. A newer one overwrites an older in the same slot."""

    codes: Ints
    """A random number per task and column; a placement's hash is their exclusive or."""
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
    """Make improving moves until there is none, and return the cost.

    `frozen` tasks thaw once the others have settled, so that a kick is not undone at once.
    `rough` costs are quicker, but can be too low where many deadlines bind.
    """
    tasks, unmoved, still_frozen, here = len(search.column), 0, 0, 0
    for other in range(tasks):
        here ^= memory.codes[other, search.column[other]]
        still_frozen += frozen[other]
    cost_s = moves.settle(options, search, math.inf, rough)
    moves_left = 20 * tasks  # Rough costs could otherwise lead in a circle.
    while (unmoved < tasks or still_frozen) and moves_left > 0:
        known = memory.placement[here % MEMORY_SLOTS] == here
        if rough and known and memory.is_minimum[here % MEMORY_SLOTS]:
            break
        task, unmoved = (task + 1) % tasks, unmoved + 1
        if frozen[task] and unmoved > tasks:
            frozen[task], still_frozen = False, still_frozen - 1
        elif frozen[task] or unmoved > tasks:
            continue
        old = search.column[task]
        new_s = _try_moves(options, search, scratch, memory, here, task, cost_s, rough)
        if new_s < cost_s:
            here ^= memory.codes[task, old] ^ memory.codes[task, search.column[task]]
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
    """From a minimum of single moves, go on by pairs of them. Returns the cost."""
    tasks = len(search.column)
    for _ in range(tasks):
        here = 0
        for task in range(tasks):
            here ^= memory.codes[task, search.column[task]]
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
    old, margin_s = search.column[task], MIN_GAIN * cost_s / len(search.column)
    to_beat = moves.price(options, search, task, old)[0] - margin_s
    for column in range(options.allowed.shape[1]):
        if column == old or not options.allowed[task, column]:
            continue
        price, pull = moves.price(options, search, task, column)
        if price >= to_beat or not moves.has_room(options, search, task, column):
            continue
        there = here ^ memory.codes[task, old] ^ memory.codes[task, column]
        slot = there % MEMORY_SLOTS
        if memory.placement[slot] == there and memory.at_least_s[slot] >= cost_s - margin_s:
            continue
        moves.copy_multipliers(search.dual, scratch)
        moves.assign(options, search, task, column, pull)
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
