"""The local search's perturbations."""

import math

from jc5a.algorithms.core import AT_ISD, HOP, Options
from jc5a.algorithms.jit import lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.moves import NOWHERE, Search
from jc5a.envs.common import Bools, Floats

DRAWS_PER_KICK = 8
# What each of a kick's uniform draws decides: its first task, its luck and how that moves on, its
# chain's length, each rival, each eviction, where the descent starts, and whether its end is kept.
FIRST_TASK, _LUCK, _LUCK_STEP, _CHAIN, _RIVAL, _EVICTION, DESCENT_START, ACCEPTANCE = range(
    DRAWS_PER_KICK
)
_LONGEST_CHAIN = 4
_SHAKEN_TASKS = 14
_RANDOM_COLUMN = 0.3
_TAKE_VACANCY = 0.5


@lean_kernel
def kick(options: Options, search: Search, draws: Floats, frozen: Bools) -> None:
    """Force a chain of tasks elsewhere, each a rival of the one before, and freeze them.

    A task often takes the place that the one before it left, which makes swaps and rotations.
    """
    tasks, luck, vacated = len(search.column), draws[_LUCK], NOWHERE
    task = int(draws[FIRST_TASK] * tasks)
    for _ in range(1 + int(draws[_CHAIN] * _LONGEST_CHAIN)):
        luck = (
            luck * 997.0 + draws[_LUCK_STEP]
        ) % 1.0  # A further draw, good enough to vary a kick.
        column = _target(
            options, search, task, vacated if luck > 1 - _TAKE_VACANCY else NOWHERE, luck
        )
        if column != NOWHERE:
            vacated = options.server[task, search.column[task]]
            _force(options, search, task, column, draws[_EVICTION])
            frozen[task] = True
        task = _rival(options, search, task, (luck * 991.0 + draws[_RIVAL]) % 1.0)


@lean_kernel
def shake(options: Options, search: Search, draws: Floats) -> None:
    """Send many tasks to other columns at once, to leave a valley that no chain gets out of."""
    tasks, luck = len(search.column), draws[_LUCK]
    for _ in range(min(_SHAKEN_TASKS, tasks // 2)):
        luck = (luck * 997.0 + draws[_LUCK_STEP]) % 1.0
        task = int((luck * 991.0 + draws[FIRST_TASK]) % 1.0 * tasks)
        column = _target(options, search, task, NOWHERE, luck)
        if column != NOWHERE:
            _force(options, search, task, column, (luck * 983.0) % 1.0)


@lean_kernel
def _target(options: Options, search: Search, task: int, wanted: int, luck: float) -> int:
    """The task's best column at the wanted server, or else its next best, or now and then any."""
    column = NOWHERE if wanted == NOWHERE else _column_at(options, search, task, wanted)
    if column == NOWHERE and luck <= _RANDOM_COLUMN:
        any_column = int(luck * 7919.0 % 1.0 * options.allowed.shape[1])
        column = _column_at(options, search, task, options.server[task, any_column])
    return _column_at(options, search, task, NOWHERE) if column == NOWHERE else column


@lean_kernel
def _column_at(options: Options, search: Search, task: int, server: int) -> int:
    """The task's cheapest other column that leads to this server, or to any for `NOWHERE`."""
    best, least = NOWHERE, math.inf
    for column in range(options.allowed.shape[1]):
        leads_there = server == NOWHERE or options.server[task, column] == server
        if leads_there and column != search.column[task] and options.allowed[task, column]:
            value = moves.delay_price(options, search, task, column)[0]
            if value < least:
                best, least = column, value
    return best


@lean_kernel
def _rival(options: Options, search: Search, task: int, luck: float) -> int:
    """Another task that shares this one's server or hop or, half the time, just its home."""
    tasks, own = len(search.column), search.column[task]
    by_home = own == AT_ISD or (luck * 64.0) % 1.0 < 0.5
    rival, rivals = task, 0
    for other in range(tasks):
        column = search.column[other]
        related = search.work.home[other] == search.work.home[task]
        if not by_home:
            related = options.server[other, column] == options.server[task, own] or (
                options.pool[other, column, HOP] == options.pool[task, own, HOP] >= 0
            )
        if related and other != task:
            # Reservoir sampling, with what is left of one draw.
            rivals += 1
            luck *= rivals
            rival, luck = (other if luck < 1.0 else rival), luck % 1.0
    return rival


@lean_kernel
def _force(options: Options, search: Search, task: int, column: int, luck: float) -> None:
    """Move a task. A full cache gives up a service, and the task's own service moves in whole."""
    if moves.has_room(options, search, task, column):
        moves.assign(options, search, task, column, moves.price(options, search, task, column)[1])
        return
    uav, old_server = options.server[task, column], options.server[task, search.column[task]]
    evicted, skip = 0, int(luck * search.distinct[uav])
    while search.users[uav, evicted] == 0 or skip > 0:
        skip -= 1 if search.users[uav, evicted] > 0 else 0
        evicted += 1
    for other in range(len(search.column)):
        together = options.server[other, search.column[other]] == old_server
        if together and options.service[other] == options.service[task]:
            at = column if other == task else _column_at(options, search, other, uav)
            if at != NOWHERE:
                moves.assign(options, search, other, at, 1.0)
    for other in range(len(search.column)):
        old = search.column[other]
        if options.server[other, old] == uav and options.service[other] == evicted:
            new, _price, pull = moves.cheapest(options, search, other, uav)
            moves.assign(
                options, search, other, options.fallback[other] if new == NOWHERE else new, pull
            )
