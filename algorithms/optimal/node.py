"""One node of the search: what it still allows, its prices, and room to work in."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import AT_ISD, Options, pool_count
from jc5a.envs.common import Bools, Floats, Ints


class Node(NamedTuple):
    """A row is one price: the root of a pool's, then each server's energy, then each cache's room.

    `flags` and `numbers` are all that a waiting node keeps; the next four fields are views of them.
    """

    flags: Bools
    numbers: Floats
    allowed: Bools
    opened: Bools
    """Per UAV and service: whether it is settled that the cache holds it."""
    price: Floats
    split: Floats
    """Per task and UAV: its part of the cache's price. A service's parts sum to at most 1."""

    energy_row: int
    room_row: int
    strongest: float
    supply: Floats
    """Per row past the pools: the joules to spend, or the room that is not yet opened."""
    unit: Floats
    """Per row: a price that would matter."""
    users: Ints
    """The tasks in order of service, with each service's from `first_user` on."""
    first_user: Ints

    column: Ints
    """The allowed columns, with each task's from `first` on. The next three run alongside."""
    first: Ints
    cost_s: Floats
    fraction: Floats
    pull: Floats

    slope: Floats
    """Per row, of the smoothed dual. The fields below are scratch space."""
    curvature: Floats
    step: Floats
    start: Floats
    start_slope: Floats
    rows: Ints
    tally: Floats
    server_s: Floats
    gain_s: Floats
    sure: Floats
    usage: Floats
    sole: Ints
    parent: Bools


def root_node(options: Options) -> Node:
    """Every allowed column, at a first guess of the prices."""
    (tasks, columns), uavs = options.site.shape, len(options.cache_size)
    services, listed = int(options.service.max()) + 1, int(options.allowed.sum())
    energy_row = pool_count(uavs)
    room_row = energy_row + uavs + 2
    rows = room_row + uavs
    flags = np.concatenate([options.allowed.ravel(), np.zeros(uavs * services, dtype=bool)])
    numbers = np.zeros(rows + tasks * uavs)
    local_s = options.fixed_s[:, AT_ISD]
    numbers[: energy_row - 1] = math.sqrt(local_s.sum() / energy_row / 4)
    task_s = max(float(local_s.sum()) / max(int(np.count_nonzero(local_s)), 1), 1e-9) / 4
    unit = np.full(rows, task_s)
    unit[:energy_row] = math.sqrt(task_s)
    unit[energy_row:room_row] /= max(options.server_j.max(axis=1).mean(), 1e-3)
    return Node(
        flags=flags,
        numbers=numbers,
        allowed=flags[: tasks * columns].reshape(tasks, columns),
        opened=flags[tasks * columns :].reshape(uavs, services),
        price=numbers[:rows],
        split=numbers[rows:].reshape(tasks, uavs),
        energy_row=energy_row,
        room_row=room_row,
        strongest=math.sqrt(1 + options.deadline_weight),
        supply=np.concatenate([np.zeros(energy_row), options.spare_j, options.cache_size]),
        unit=unit,
        users=np.argsort(options.service, kind="stable"),
        first_user=np.append(0, np.bincount(options.service).cumsum()),
        column=np.zeros(listed, dtype=np.int64),
        first=np.zeros(tasks + 1, dtype=np.int64),
        cost_s=np.zeros(listed),
        fraction=np.zeros(listed),
        pull=np.zeros((listed, 3)),
        slope=np.zeros(rows),
        curvature=np.zeros((rows, rows)),
        step=np.zeros(rows),
        start=np.zeros(rows),
        start_slope=np.zeros(rows),
        rows=np.zeros(rows, dtype=np.int64),
        tally=np.zeros(rows),
        server_s=np.zeros((tasks, uavs + 2)),
        gain_s=np.zeros(tasks),
        sure=np.zeros((tasks, 3)),
        usage=np.zeros((3, energy_row)),
        sole=np.zeros(tasks, dtype=np.int64),
        parent=flags.copy(),
    )
