"""The local search's perturbations."""

import math

from jc5a.algorithms.core import AT_ISD, HOP, Options
from jc5a.algorithms.jit import lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.moves import NOWHERE, Search
from jc5a.envs.common import Bools, Floats

DRAWS_PER_PERTURBATION = 8
# The purpose of each uniform draw of a perturbation, in order: the first task, the seed and the
# increment of further draws, the chain's length, the rivals, the evictions, the task at which the
# descent starts, and whether the descent's result is accepted.
FIRST_TASK, _UNIFORM, _UNIFORM_STEP, _CHAIN, _RIVAL, _EVICTION, DESCENT_START, ACCEPTANCE = range(
    DRAWS_PER_PERTURBATION
)
_LONGEST_CHAIN = 4
_SHAKEN_TASKS = 14
_RANDOM_ROUTE = 0.3
_TAKE_VACANCY = 0.5


@lean_kernel
def perturb(options: Options, search: Search, draws: Floats, frozen: Bools) -> None:
    """Force a chain of tasks to other routes, and freeze them.

    Each task competes for a resource with the previous one. It often takes the server that the
    previous task left, which produces swaps and rotations.
    """
    tasks, uniform, vacated = len(search.route), draws[_UNIFORM], NOWHERE
    task = int(draws[FIRST_TASK] * tasks)
    for _ in range(1 + int(draws[_CHAIN] * _LONGEST_CHAIN)):
        # A cheap further draw, which is random enough for a perturbation.
        uniform = (uniform * 997.0 + draws[_UNIFORM_STEP]) % 1.0
        route = _target(
            options, search, task, vacated if uniform > 1 - _TAKE_VACANCY else NOWHERE, uniform
        )
        if route != NOWHERE:
            vacated = options.server[task, search.route[task]]
            _force(options, search, task, route, draws[_EVICTION])
            frozen[task] = True
        task = _rival(options, search, task, (uniform * 991.0 + draws[_RIVAL]) % 1.0)


@lean_kernel
def shake(options: Options, search: Search, draws: Floats) -> None:
    """Move many tasks at once, to escape a local minimum that a short chain cannot leave."""
    tasks, uniform = len(search.route), draws[_UNIFORM]
    for _ in range(min(_SHAKEN_TASKS, tasks // 2)):
        uniform = (uniform * 997.0 + draws[_UNIFORM_STEP]) % 1.0
        task = int((uniform * 991.0 + draws[FIRST_TASK]) % 1.0 * tasks)
        route = _target(options, search, task, NOWHERE, uniform)
        if route != NOWHERE:
            _force(options, search, task, route, (uniform * 983.0) % 1.0)


@lean_kernel
def _target(options: Options, search: Search, task: int, wanted: int, uniform: float) -> int:
    """Return the task's best route to `wanted`, else its best other route or a random one."""
    route = NOWHERE if wanted == NOWHERE else _route_at(options, search, task, wanted)
    if route == NOWHERE and uniform <= _RANDOM_ROUTE:
        any_route = int(uniform * 7919.0 % 1.0 * options.allowed.shape[1])
        route = _route_at(options, search, task, options.server[task, any_route])
    return _route_at(options, search, task, NOWHERE) if route == NOWHERE else route


@lean_kernel
def _route_at(options: Options, search: Search, task: int, server: int) -> int:
    """The task's cheapest other route that leads to this server, or to any for `NOWHERE`."""
    best, least = NOWHERE, math.inf
    for route in range(options.allowed.shape[1]):
        leads_there = server == NOWHERE or options.server[task, route] == server
        if leads_there and route != search.route[task] and options.allowed[task, route]:
            value = moves.delay_price(options, search, task, route)[0]
            if value < least:
                best, least = route, value
    return best


@lean_kernel
def _rival(options: Options, search: Search, task: int, uniform: float) -> int:
    """Pick another task with the same server or hop. Half the time, pick by home UAV instead."""
    tasks, own = len(search.route), search.route[task]
    by_home = own == AT_ISD or (uniform * 64.0) % 1.0 < 0.5
    rival, rivals = task, 0
    for other in range(tasks):
        route = search.route[other]
        related = search.work.home[other] == search.work.home[task]
        if not by_home:
            related = options.server[other, route] == options.server[task, own] or (
                options.pool[other, route, HOP] == options.pool[task, own, HOP] >= 0
            )
        if related and other != task:
            # Reservoir sampling, which reuses the remainder of one draw.
            rivals += 1
            uniform *= rivals
            rival, uniform = (other if uniform < 1.0 else rival), uniform % 1.0
    return rival


@lean_kernel
def _force(options: Options, search: Search, task: int, route: int, uniform: float) -> None:
    """Move a task. If the cache is full, evict a service and move its tasks elsewhere.

    In that case, the tasks with the same service and the same old server move with this task.
    """
    if moves.has_room(options, search, task, route):
        moves.assign(options, search, task, route, moves.price(options, search, task, route)[1])
        return
    uav, old_server = options.server[task, route], options.server[task, search.route[task]]
    evicted, skip = 0, int(uniform * search.distinct[uav])
    while search.users[uav, evicted] == 0 or skip > 0:
        skip -= 1 if search.users[uav, evicted] > 0 else 0
        evicted += 1
    for other in range(len(search.route)):
        together = options.server[other, search.route[other]] == old_server
        if together and options.service[other] == options.service[task]:
            at = route if other == task else _route_at(options, search, other, uav)
            if at != NOWHERE:
                moves.assign(options, search, other, at, 1.0)
    for other in range(len(search.route)):
        old = search.route[other]
        if options.server[other, old] == uav and options.service[other] == evicted:
            new, _price, root_weight = moves.cheapest(options, search, other, uav)
            moves.assign(
                options,
                search,
                other,
                options.fallback[other] if new == NOWHERE else new,
                root_weight,
            )
