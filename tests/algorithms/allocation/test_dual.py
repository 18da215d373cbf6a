"""The shares' dual ascent where it is hardest: under a binding forwarding budget."""

import numpy as np
import pytest

from jc5a.algorithms import OptimalShares, Workload
from jc5a.algorithms.core import score


@pytest.mark.filterwarnings("ignore::algorithms.SolverWarning")
@pytest.mark.parametrize("seed", range(20))
def test_a_hop_that_one_uav_has_to_itself_meets_its_budget_at_cvxpys_cost(seed):
    rng, tasks = np.random.default_rng(seed), 3
    root_s = rng.uniform(0.15, 0.45, (tasks, 3))
    work = Workload(
        root_s=root_s,
        pool=np.tile([0, 4, 2], (tasks, 1)),
        fixed_s=np.zeros(tasks),
        deadline_s=np.array([0.3, 5.0, 5.0]),
        uplink_limit_s=np.full(tasks, 1e30),
        isd_tx_w=np.full(tasks, 0.1),
        home=np.zeros(tasks, dtype=np.int64),
        uav_tx_w=np.ones(1),
        forward_spare_j=root_s[:, 1].sum(keepdims=True) ** 2 * rng.uniform(1.001, 1.1),
        deadline_weight=100.0,
        overrun_price=1e7,
    ).with_prices()
    fast, cones = (OptimalShares(backend=each).allocate(work)[0] for each in ("fast", "cvxpy"))
    _, cost_s, overrun_j = score(work, fast)
    assert overrun_j == 0
    assert cost_s == pytest.approx(score(work, cones)[1], rel=1e-4)
