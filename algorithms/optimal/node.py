"""One node of the branch and bound: its allowed routes, its multipliers and its work arrays."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import AT_ISD, Options, pool_count
from jc5a.algorithms.jit import Records, records
from jc5a.envs.common import Bools, Floats, Ints

POINT = records("x_m y_m flight_j flight_s excess_s smooth_s mixing_cost_s fraction")
"""One corner of the grid that covers a UAV's region. See `regions`.

`flight_j` and `flight_s` are the energy of flying there and its cost, above those of the cheapest
move. `excess_s` is how much higher the Lagrangian is at this point than at the UAV's best point.
"""
ASCENT = records("value best slope step scale")
"""One multiplier of the bound in `knapsack`: the price of a pool, or the reward of a task."""
ITEM = records("gain_s joules rate", "task", "tried packed")
"""One task in the knapsack of one server."""


class Node(NamedTuple):
    """The node that is being solved.

    The multipliers form one vector, `price`, with one row for each relaxed constraint. The pools
    come first, then the servers' energy budgets, then the caches' sizes.

    An open node stores only `flags` and `numbers`. `allowed` and `cached` are views of `flags`.
    `price`, `cache_split` and `region` are views of `numbers`.
    """

    flags: Bools
    numbers: Floats
    allowed: Bools
    """Whether each task may still take each route. Shape `(tasks, routes)`."""
    cached: Bools
    """Whether a UAV's cache is fixed to hold a service. Shape `(uavs, services)`."""
    price: Floats
    """The multiplier of each row. For a pool, it is the square root of the multiplier."""
    cache_split: Floats
    """The fraction of a UAV's cache price that a task pays. Shape `(tasks, uavs)`.

    The fractions of the tasks of one service sum to at most 1.
    """
    region: Floats
    """The shortest and longest move of each UAV, and its least and greatest heading."""
    points: Records
    """The `POINT` records. Shape `(uavs, points)`, with no points if the positions are fixed."""

    energy_row: int
    """The first row of the energy budgets, which is also the number of pools."""
    cache_row: int
    """The first row of the caches."""
    max_root_weight: float
    """`sqrt(1 + deadline_weight)`, the largest square-root weight that a deadline can cause."""
    supply: Floats
    """The right-hand side of each energy or cache row: spare joules, or free cache places."""
    price_scale: Floats
    """A typical size of each row's price."""
    users: Ints
    """The tasks sorted by service. The tasks of a service start at `first_user[service]`."""
    first_user: Ints

    route: Ints
    """The allowed routes in one list. The routes of a task start at `first[task]`.

    `cost_s`, `fraction` and `root_weight` have the same order. The kernels call this index `at`.
    If the UAVs fly, the list is repeated for each point, with the times at that point. The routes
    of one task at one point form a *group*. The first list then summarises all the points.
    """
    first: Ints
    cost_s: Floats
    fraction: Floats
    """Each route's softmin probability. Together they are a fractional placement."""
    root_weight: Floats
    least_s: Floats
    """The cost of each group's cheapest route."""

    gradient: Floats
    """The gradient of the smoothed dual. The fields below are work arrays."""
    point_gradient: Floats
    hessian: Floats
    step: Floats
    start: Floats
    start_gradient: Floats
    rows: Ints
    scratch: Floats
    server_s: Floats
    gain_s: Floats
    min_load: Floats
    usage: Floats
    only_server: Ints
    parent_flags: Bools
    server_at: Ints
    ascent: Records
    items: Records


def root_node(options: Options, points: int = 0) -> Node:
    """Create the root node, with every allowed route and a first guess of the prices."""
    (tasks, routes), uavs = options.site.shape, len(options.cache_size)
    services, listed = int(options.service.max()) + 1, int(options.allowed.sum())
    listed, groups = listed * (1 + points), tasks * (1 + points)
    energy_row = pool_count(uavs)
    cache_row = energy_row + uavs + 2
    rows = cache_row + uavs
    flags = np.concatenate([options.allowed.ravel(), np.zeros(uavs * services, dtype=bool)])
    numbers = np.zeros(rows + tasks * uavs + (4 * uavs if points else 0))
    local_s = options.fixed_s[:, AT_ISD]
    numbers[: energy_row - 1] = math.sqrt(local_s.sum() / energy_row / 4)
    task_s = max(float(local_s.sum()) / max(int(np.count_nonzero(local_s)), 1), 1e-9) / 4
    price_scale = np.full(rows, task_s)
    price_scale[:energy_row] = math.sqrt(task_s)
    price_scale[energy_row:cache_row] /= max(options.server_j.max(axis=1).mean(), 1e-3)
    return Node(
        flags=flags,
        numbers=numbers,
        allowed=flags[: tasks * routes].reshape(tasks, routes),
        cached=flags[tasks * routes :].reshape(uavs, services),
        price=numbers[:rows],
        cache_split=numbers[rows : rows + tasks * uavs].reshape(tasks, uavs),
        region=numbers[rows + tasks * uavs :].reshape(-1, 4),
        points=np.zeros((uavs, points), POINT),
        energy_row=energy_row,
        cache_row=cache_row,
        max_root_weight=math.sqrt(1 + options.deadline_weight),
        supply=np.concatenate([np.zeros(energy_row), options.spare_j, options.cache_size]),
        price_scale=price_scale,
        users=np.argsort(options.service, kind="stable"),
        first_user=np.append(0, np.bincount(options.service).cumsum()),
        route=np.zeros(listed, dtype=np.int64),
        first=np.zeros(groups + 1, dtype=np.int64),
        cost_s=np.zeros(listed),
        fraction=np.zeros(listed),
        root_weight=np.zeros((listed, 3)),
        least_s=np.zeros(groups),
        gradient=np.zeros(rows),
        point_gradient=np.zeros((uavs, points, rows)),
        hessian=np.zeros((rows, rows)),
        step=np.zeros(rows),
        start=np.zeros(rows),
        start_gradient=np.zeros(rows),
        rows=np.zeros(rows, dtype=np.int64),
        scratch=np.zeros(rows),
        server_s=np.zeros((tasks, uavs + 2)),
        gain_s=np.zeros(tasks),
        min_load=np.zeros((tasks, 3)),
        usage=np.zeros((3, energy_row)),
        only_server=np.zeros(tasks, dtype=np.int64),
        parent_flags=flags.copy(),
        server_at=np.zeros((tasks, uavs + 2), dtype=np.int64),
        ascent=np.zeros(energy_row + tasks, ASCENT),
        items=np.zeros(tasks, ITEM),
    )
