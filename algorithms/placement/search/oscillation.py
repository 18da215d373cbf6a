"""The local search's large perturbation, used when energy or cache places are scarce.

Placement is then also a packing problem. Two good placements may differ on every server, and each
short path between them overfills a server. So this step anneals the placement with soft limits. A
server may be overfull at a price, which rises while the server is overfull and falls otherwise.
This method is known as strategic oscillation.
"""

import math

import numpy as np

from jc5a.algorithms.allocation import new_dual
from jc5a.algorithms.core import AT_ISD, NO_ISDS, RUN, SLACK, Options
from jc5a.algorithms.jit import inline_kernel, kernel, lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.moves import NOWHERE, Search
from jc5a.envs.common import Floats, Ints

# The temperature falls from the first value to the second, in units of a task's mean cost. It does
# so several times.
_HOT, _COLD, _COOLINGS = 0.5, 0.08, 12
# The prices change at this rate, so that each limit is exceeded for this fraction of the time.
_PRICE_RATE, _OVERFULL_RATIO = 0.01, 0.4
# The chance that a move displaces a second task, and the chance that the two then swap servers.
_DISPLACING, _SWAPPING = 0.7, 0.5
# A limit is tight if it blocks a move that saves this much, in units of a task's mean cost. The
# other perturbations already handle full caches, unless much is at stake.
_ENERGY_AT_STAKE, _CACHE_AT_STAKE = 0.02, 0.6
_CACHE_SCARCITY = 0.3
_ENERGY, _CACHE = range(2)


@lean_kernel
def scarcity(options: Options, search: Search, cost_s: float) -> float:
    """Return 1 if a server lacks the energy for a task, less if it lacks a cache place, or 0."""
    task_s, found = cost_s / len(search.route), 0.0
    for task in range(len(search.route)):
        now_s = moves.price(options, search, task, search.route[task])[0]
        for route in range(AT_ISD + 1, options.allowed.shape[1]):
            if route == search.route[task] or not options.allowed[task, route]:
                continue
            if not moves.is_affordable(options, search, task, route):
                at_stake_s, level = _ENERGY_AT_STAKE * task_s, 1.0
            elif not moves.has_room(options, search, task, route):
                at_stake_s, level = _CACHE_AT_STAKE * task_s, _CACHE_SCARCITY
            else:
                continue
            if now_s - moves.delay_price(options, search, task, route)[0] > at_stake_s:
                found = max(found, level)
    return found


def oscillate(options: Options, start: Ints, steps: int, rng: np.random.Generator) -> Ints:
    """Return the best placement within the limits that `steps` random moves visit, or `start`."""
    whole = options._replace(isds=NO_ISDS, servers=None)
    unlimited = whole._replace(spare_j=np.full(len(options.spare_j), 1e30))
    return _anneal(whole, unlimited, start, steps, int(rng.integers(1, 2**62)))


@kernel
def _anneal(options: Options, unlimited: Options, start: Ints, steps: int, seed: int) -> Ints:
    tasks, uavs = len(start), len(options.cache_size)
    strict, search = moves.new_search(options, start), moves.new_search(unlimited, start)
    best_s = moves.settle(options, strict, math.inf, False)
    best, saved, state = start.copy(), new_dual(tasks, uavs), np.full(1, seed)
    cost_s = moves.settle(unlimited, search, math.inf, True)
    # The price of each joule over a budget, and of each task too many for a cache.
    prices, forward_j = np.full((2, uavs + 2), cost_s / tasks), np.zeros(uavs + 2)
    prices[_ENERGY] /= max(options.server_j.max(), 1e-9)
    temperature_s = 0.0
    for step in range(steps):
        if step % tasks == 0:
            cooled = (_COLD / _HOT) ** (_COOLINGS * step / steps % 1.0)
            temperature_s = _HOT * cooled * min(best_s, cost_s) / tasks
            _adapt_prices(options, search, forward_j, prices, best_s)
        first = int(_uniform(state) * tasks)
        old, new = search.route[first], int(_uniform(state) * options.allowed.shape[1])
        if new == old or not options.allowed[first, new]:
            continue
        left, entered = options.server[first, old], options.server[first, new]
        second, its_old, its_new = NOWHERE, AT_ISD, AT_ISD
        if _uniform(state) < _DISPLACING:
            second = _task_on(options, search, entered, _uniform(state))
            if second in (NOWHERE, first):
                continue
            its_old, its_new = search.route[second], int(_uniform(state) * options.allowed.shape[1])
            if _uniform(state) < _SWAPPING:
                its_new = _route_to(options, second, left, its_new)
            if its_new == its_old or not options.allowed[second, its_new]:
                continue
        third = left if second == NOWHERE else options.server[second, its_new]
        servers = (left, entered, third)

        # The change of the dual function rejects most moves before any shares are solved.
        allowed_s = -temperature_s * math.log(1.0 - _uniform(state))
        allowed_s += _penalty_s(options, search, forward_j, prices, servers)
        weights = search.dual.root_weight[first, RUN], search.dual.root_weight[second, RUN]
        change_s = _move(unlimited, search, first, new)
        if second != NOWHERE:
            change_s += _move(unlimited, search, second, its_new)
        allowed_s -= _penalty_s(options, search, forward_j, prices, servers)
        solved, new_s = change_s < allowed_s, math.inf
        if solved:
            moves.copy_multipliers(search.dual, saved)
            new_s = moves.settle(unlimited, search, cost_s + allowed_s, True)
        if new_s >= cost_s + allowed_s:
            if solved:
                moves.copy_multipliers(saved, search.dual)
            if second != NOWHERE:
                moves.assign(unlimited, search, second, its_old, weights[1])
            moves.assign(unlimited, search, first, old, weights[0])
            continue
        cost_s = new_s
        for uav in range(uavs):
            forward_j[uav] = options.uav_tx_w[uav] * search.dual.forward_s[uav]
        if cost_s < best_s * (1.0 - 1e-4) and _fits(options, search):
            for task in range(tasks):
                moves.assign(options, strict, task, search.route[task], 1.0)
            new_s = moves.settle(options, strict, best_s, False)
            if new_s < best_s:
                best_s = new_s
                moves.store_routes(options, strict, best)
    return best


@inline_kernel
def _uniform(state: Ints) -> float:
    """The next number in [0, 1) of Marsaglia's xorshift generator."""
    bits = np.uint64(state[0])
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = np.int64(bits)
    return float(bits >> np.uint64(11)) / 2.0**53


@inline_kernel
def _task_on(options: Options, search: Search, server: int, uniform: float) -> int:
    """The first task on a server, from a random place on, or `NOWHERE`."""
    tasks = len(search.route)
    for offset in range(int(uniform * tasks) - tasks, int(uniform * tasks)):
        task = offset if offset >= 0 else offset + tasks
        if options.server[task, search.route[task]] == server:
            return task
    return NOWHERE


@inline_kernel
def _route_to(options: Options, task: int, server: int, start: int) -> int:
    """The task's first route to a server, from the route `start` on, or `start`."""
    routes = options.allowed.shape[1]
    for offset in range(start - routes, start):
        if options.server[task, offset] == server:
            return offset if offset >= 0 else offset + routes
    return start


@inline_kernel
def _move(options: Options, search: Search, task: int, route: int) -> float:
    """Move a task, and return the change of the dual function."""
    price_s, root_weight = moves.delay_price(options, search, task, route)
    price_s -= moves.delay_price(options, search, task, search.route[task])[0]
    moves.assign(options, search, task, route, root_weight)
    return price_s


@inline_kernel
def _excess(options: Options, search: Search, forward_j: Floats, server: int) -> tuple[float, int]:
    """A server's joules over its budget, and roughly how many tasks its cache should lose."""
    joules = search.computing_j[server] + forward_j[server] - options.spare_j[server] * (1 + SLACK)
    crowding = 0
    if server < len(search.distinct) and search.distinct[server] > options.cache_size[server]:
        crowding = len(search.route)
        for users in search.users[server]:
            crowding = min(crowding, users) if users else crowding
        crowding *= search.distinct[server] - options.cache_size[server]
    return max(joules - 1e-12, 0.0), crowding


@inline_kernel
def _penalty_s(
    options: Options,
    search: Search,
    forward_j: Floats,
    prices: Floats,
    servers: tuple[int, int, int],
) -> float:
    """The price of the excess on the given servers, each counted once."""
    penalty_s = 0.0
    for at, server in enumerate(servers):
        if (at == 0 or server != servers[0]) and (at < 2 or server != servers[1]):
            joules, crowding = _excess(options, search, forward_j, server)
            penalty_s += prices[_ENERGY, server] * joules + prices[_CACHE, server] * crowding
    return penalty_s


@lean_kernel
def _adapt_prices(
    options: Options, search: Search, forward_j: Floats, prices: Floats, best_s: float
) -> None:
    """Raise the price of each limit that is exceeded, and lower the other prices."""
    for server in range(len(forward_j)):
        joules, crowding = _excess(options, search, forward_j, server)
        for limit, over in ((_ENERGY, joules > 0.0), (_CACHE, crowding > 0)):
            price = prices[limit, server] * (1.0 + _PRICE_RATE * (over - _OVERFULL_RATIO))
            prices[limit, server] = min(max(price, 1e-4 * best_s), options.overrun_price)


@lean_kernel
def _fits(options: Options, search: Search) -> bool:
    """Whether the caches fit, and the computing does. Other shares may save forwarding energy."""
    for server in range(len(search.computing_j)):
        if search.computing_j[server] > options.spare_j[server] * (1 + SLACK) + 1e-12:
            return False
        if server < len(search.distinct) and search.distinct[server] > options.cache_size[server]:
            return False
    return True
