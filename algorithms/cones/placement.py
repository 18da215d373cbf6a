"""SP1 and SP2 as one cone program: relaxed for the cvxpy back end, whole for `exact`."""

from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from jc5a.algorithms.cones.common import one_hot, per_limit, soft_price, solve, takes_time
from jc5a.algorithms.core import AT_HOME, AT_ISD, AT_MBS, HOP, RUN, UP, Options
from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model import BACKHAUL, CPU, RELAY, UPLINK

_SLACK_J = 1e4


def build_program(tasks: int, uavs: int, services: int, whole: bool, soft: bool) -> cp.Problem:
    """The program. Its `choice` has a column per UAV, then the MBS, then local.

    With `soft`, budgets may be overrun at a price.
    """

    def given(name: str, *shape: int) -> Any:
        return cp.Parameter(shape, name=name)

    servers = uavs + 1
    choice = cp.Variable((tasks, servers + 1), name="choice", boolean=whole)
    held = cp.Variable((services, uavs))
    y, x = choice[:, :servers], 1 - choice[:, servers]

    # Stages: uplink, relay, backhaul, then the CPU of each server.
    share, time_s = cp.Variable((tasks, CPU + servers)), cp.Variable((tasks, CPU + servers))
    links = [
        cp.multiply(given("uplink_root", tasks), x),
        cp.sum(cp.multiply(given("relay_root", tasks, uavs), y[:, :uavs]), axis=1),
        cp.multiply(given("backhaul_root", tasks), y[:, uavs]),
    ]
    root_s = cp.hstack([cp.vstack(links).T, cp.multiply(given("cpu_root", tasks, servers), y)])
    delay_s = cp.sum(time_s, axis=1) + cp.sum(
        cp.multiply(given("fetch_s", tasks, servers), y), axis=1
    )
    late_s = cp.Variable(tasks, nonneg=True)

    spent_j = cp.sum(cp.multiply(given("server_j", tasks, servers), y), axis=0)
    spent_j += given("forward_w", servers, tasks) @ (time_s[:, RELAY] + time_s[:, BACKHAUL])
    upload = cp.multiply(given("per_upload_limit", tasks), time_s[:, UPLINK])
    cost = (
        cp.sum(delay_s)
        + given("deadline_weight") * cp.sum(late_s)
        + cp.sum(cp.multiply(given("fixed_cost_s", tasks, servers + 1), choice))
    )
    if soft:
        over_j, over_upload = cp.Variable(servers, nonneg=True), cp.Variable(tasks, nonneg=True)
        spent_j, upload = spent_j - over_j, upload - over_upload
        cost += given("price") * (cp.sum(over_j) + cp.sum(over_upload))
    constraints = [
        cp.sum(choice, axis=1) == 1,
        choice >= 0,
        choice <= given("allowed", tasks, servers + 1),
        takes_time(root_s, share, time_s),
        given("at_home", uavs, tasks) @ share[:, UPLINK] <= 1,
        cp.sum(share[:, RELAY:], axis=0) <= 1,
        share >= 0,
        time_s >= 0,
        y[:, :uavs] <= given("needs", tasks, services) @ held,
        cp.sum(held, axis=0) <= given("cache_size", uavs),
        held >= 0,
        delay_s <= cp.multiply(given("deadline_s", tasks), x) + late_s,
        upload <= x,
        spent_j <= given("spare_j", servers),
    ]
    return cp.Problem(cp.Minimize(cost), constraints)


def program_values(options: Options, allowed: Bools, bias: Floats, services: int) -> dict[str, Any]:
    """The parameters of `build_program` for one slot."""
    uavs = len(options.cache_size)

    def by_server(table: Floats) -> Floats:
        spread = np.zeros((len(table), uavs + 2))
        np.put_along_axis(spread, options.server, table, axis=1)
        return spread

    fixed_cost_s = bias.copy()
    fixed_cost_s[:, AT_ISD] += options.local_cost_s
    at_home = one_hot(options.home, uavs).T
    return {
        "uplink_root": options.root_s[:, AT_HOME, UP],
        "relay_root": by_server(options.root_s[:, :, HOP])[:, :uavs],
        "backhaul_root": options.root_s[:, AT_MBS, HOP],
        "cpu_root": by_server(options.root_s[:, :, RUN])[:, :-1],
        "fetch_s": by_server(options.fixed_s)[:, :-1],
        "server_j": by_server(options.server_j)[:, :-1],
        "forward_w": np.vstack([options.uav_tx_w[:, None] * at_home, np.zeros(len(allowed))]),
        "per_upload_limit": per_limit(options.uplink_limit_s, allowed[:, AT_MBS:].sum(axis=1) > 0),
        "deadline_weight": options.deadline_weight,
        "fixed_cost_s": by_server(fixed_cost_s),
        "price": soft_price(options.deadline_weight),
        "allowed": by_server(allowed.astype(np.float64)),
        "at_home": at_home,
        "needs": one_hot(options.service, services),
        "cache_size": np.minimum(options.cache_size, services),
        "deadline_s": options.deadline_s,
        "spare_j": np.minimum(options.spare_j[:-1], _SLACK_J + 10 * options.server_j.sum()),
    }


def fractions(program: cp.Problem, server: Ints) -> Floats:
    """A solved program's choices, in the columns of its options."""
    return np.take_along_axis(np.array(program.var_dict["choice"].value), server, axis=1).clip(0, 1)


@lru_cache(maxsize=8)
def _relaxed_program(tasks: int, uavs: int, services: int) -> cp.Problem:
    return build_program(tasks, uavs, services, whole=False, soft=True)


class ConeRelaxation:
    """SP1' solved whole by Clarabel: the point that BSUMM converges to."""

    def __init__(self, options: Options) -> None:
        self._options = options
        # Room for as many services as tasks lets one compiled program serve every slot.
        self._services = len(options.home)
        self._program = _relaxed_program(len(options.home), len(options.cache_size), self._services)

    def solve(self, allowed: Bools, bias: Floats) -> tuple[Floats, float]:
        """Solve over the allowed columns."""
        solve(self._program, "SP1'", program_values(self._options, allowed, bias, self._services))
        return fractions(self._program, self._options.server), float(self._program.value)
