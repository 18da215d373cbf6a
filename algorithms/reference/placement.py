"""Placement and allocation (SP1 and SP2) as one cone program.

The cvxpy back end solves its continuous relaxation. SCIP solves it with integer variables.
"""

from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from jc5a.algorithms.core import AT_ISD, AT_MBS, HOP, RUN, UP, Options
from jc5a.algorithms.reference.common import (
    Expression,
    one_hot,
    per_limit,
    soft_price,
    solve,
    takes_time,
)
from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model import BACKHAUL, CPU, RELAY, UPLINK

_SLACK_J = 1e4


def build_program(
    tasks: int, uavs: int, services: int, integer: bool, soft: bool, homes: int = 1
) -> cp.Problem:
    """Build the program, without the cost of flight. With `soft`, an overrun has a penalty.

    The variable `choice` has one row per task. For each of the task's `homes`, it has one column
    per UAV and then one for the MBS. Its last column stands for local computing.
    """

    def given(name: str, *shape: int) -> Any:
        return cp.Parameter(shape, name=name)

    servers, rows = uavs + 1, homes * tasks
    choice = cp.Variable((tasks, homes * servers + 1), name="choice", boolean=integer)
    held = cp.Variable((services, uavs))
    # Link variables have a row for each home and task. CPU variables have a row for each task.
    routed = cp.vstack([choice[:, home * servers : (home + 1) * servers] for home in range(homes)])

    def per_task(table: Expression) -> Expression:
        return sum(table[home * tasks : (home + 1) * tasks] for home in range(homes))

    y, x = per_task(routed), 1 - choice[:, -1]
    link_share, link_s = cp.Variable((rows, CPU)), cp.Variable((rows, CPU))
    cpu_share, cpu_s = cp.Variable((tasks, servers)), cp.Variable((tasks, servers))
    links = [
        cp.multiply(given("uplink_root", rows), x if homes == 1 else cp.sum(routed, axis=1)),
        cp.sum(cp.multiply(given("relay_root", rows, uavs), routed[:, :uavs]), axis=1),
        cp.multiply(given("backhaul_root", rows), routed[:, uavs]),
    ]
    upload_s, forward_s = per_task(link_s[:, UPLINK]), link_s[:, RELAY] + link_s[:, BACKHAUL]
    fixed_s = cp.sum(cp.multiply(given("fixed_s", rows, servers), routed), axis=1)
    delay_s = upload_s + per_task(forward_s + fixed_s) + cp.sum(cpu_s, axis=1)
    late_s = cp.Variable(tasks, nonneg=True)

    spent_j = cp.sum(cp.multiply(given("server_j", tasks, servers), y), axis=0)
    spent_j += given("forward_w", servers, rows) @ forward_s
    upload = cp.multiply(given("per_upload_limit", tasks), upload_s)
    cost = (
        cp.sum(delay_s)
        + given("deadline_weight") * cp.sum(late_s)
        + cp.sum(cp.multiply(given("fixed_cost_s", *choice.shape), choice))
        + given("isd_energy_price", tasks) @ upload_s
        + given("uav_energy_price", rows) @ forward_s
    )
    if soft:
        over_j, over_upload = cp.Variable(servers, nonneg=True), cp.Variable(tasks, nonneg=True)
        spent_j, upload = spent_j - over_j, upload - over_upload
        cost += given("price") * (cp.sum(over_j) + cp.sum(over_upload))
    constraints = [
        cp.sum(choice, axis=1) == 1,
        choice >= 0,
        choice <= given("allowed", *choice.shape),
        takes_time(cp.vstack(links).T, link_share, link_s),
        takes_time(cp.multiply(given("cpu_root", tasks, servers), y), cpu_share, cpu_s),
        given("at_home", uavs, rows) @ link_share[:, UPLINK] <= 1,
        cp.sum(link_share[:, RELAY:], axis=0) <= 1,
        cp.sum(cpu_share, axis=0) <= 1,
        *(variable >= 0 for variable in (link_share, cpu_share, link_s, cpu_s, held)),
        y[:, :uavs] <= given("needs", tasks, services) @ held,
        cp.sum(held, axis=0) <= given("cache_size", uavs),
        delay_s <= cp.multiply(given("deadline_s", tasks), x) + late_s,
        upload <= x,
        spent_j <= given("spare_j", servers),
    ]
    return cp.Problem(cp.Minimize(cost), constraints)


def home_count(options: Options) -> int:
    """The number of home UAVs that each task can choose from."""
    return int((options.server[0] == len(options.cache_size)).sum())


def candidate_routes(options: Options) -> Ints:
    """For each task and route of `options`, the matching column of the variable `choice`."""
    servers = len(options.cache_size) + 1
    block = np.cumsum(options.server[0] == servers - 1) - 1
    columns: Ints = block * servers + options.server
    columns[:, AT_ISD] = home_count(options) * servers
    return columns


def program_values(options: Options, allowed: Bools, bias: Floats, services: int) -> dict[str, Any]:
    """The parameters of `build_program` for one slot."""
    tasks, uavs, homes = len(allowed), len(options.cache_size), home_count(options)
    columns = candidate_routes(options)

    def by_choice(table: Any) -> Floats:
        spread = np.zeros((tasks, homes * (uavs + 1) + 1))
        np.put_along_axis(spread, columns, table, axis=1)
        return spread

    def by_route(table: Any) -> Floats:
        """Index the table by home, task and server. A dead link's infinite time becomes 0."""
        spread = by_choice(np.where(np.isfinite(table), table, 0.0))
        return spread[:, :-1].reshape(tasks, homes, -1).swapaxes(0, 1)

    def by_server(table: Floats) -> Floats:
        return np.array(by_route(table).max(axis=0))

    fixed_cost_s = bias + options.fixed_cost_s
    fixed_cost_s[:, AT_ISD] = bias[:, AT_ISD] + options.local_cost_s
    home = by_route(options.pool[:, :, UP])[:, :, uavs].ravel().astype(np.int64)
    at_home, hop_root = one_hot(home, uavs).T, np.vstack(list(by_route(options.root_s[:, :, HOP])))
    return {
        "uplink_root": by_route(options.root_s[:, :, UP])[:, :, uavs].ravel(),
        "relay_root": hop_root[:, :uavs],
        "backhaul_root": hop_root[:, uavs],
        "cpu_root": by_server(options.root_s[:, :, RUN]),
        "fixed_s": np.vstack(list(by_route(options.fixed_s))),
        "server_j": by_server(options.server_j),
        "forward_w": np.vstack([options.uav_tx_w[:, None] * at_home, np.zeros(len(home))]),
        "per_upload_limit": per_limit(options.uplink_limit_s, allowed[:, AT_MBS:].sum(axis=1) > 0),
        "deadline_weight": options.deadline_weight,
        "fixed_cost_s": by_choice(fixed_cost_s),
        "isd_energy_price": options.isd_energy_price,
        "uav_energy_price": options.uav_energy_price[home],
        "price": soft_price(options.deadline_weight),
        "allowed": by_choice(allowed),
        "at_home": at_home,
        "needs": one_hot(options.service, services),
        "cache_size": np.minimum(options.cache_size, services),
        "deadline_s": options.deadline_s,
        "spare_j": np.minimum(options.spare_j[:-1], _SLACK_J + 10 * options.server_j.sum()),
    }


@lru_cache(maxsize=8)
def _relaxed_program(tasks: int, uavs: int, services: int, homes: int) -> cp.Problem:
    return build_program(tasks, uavs, services, integer=False, soft=True, homes=homes)


class ConeRelaxation:
    """Solves the relaxed placement problem (SP1') with Clarabel. BSUMM converges to this point."""

    def __init__(self, options: Options) -> None:
        self._options, tasks = options, len(options.home)
        # With one service per task, the same compiled program fits every slot.
        self._services = tasks
        self._program = _relaxed_program(tasks, len(options.cache_size), tasks, home_count(options))

    def solve(self, allowed: Bools, bias: Floats) -> tuple[Floats, float]:
        """Return the optimal fractions of the allowed routes, and the cost including `bias`."""
        solve(self._program, "SP1'", program_values(self._options, allowed, bias, self._services))
        choice = np.array(self._program.var_dict["choice"].value)
        fraction = np.take_along_axis(choice, candidate_routes(self._options), axis=1)
        return fraction.clip(0, 1), float(self._program.value)
