"""The cost of a workload under given shares."""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK
from jc5a.algorithms.core.isd_choices import IsdChoices
from jc5a.algorithms.core.route import HOP, UP
from jc5a.algorithms.core.settings import best_settings
from jc5a.algorithms.core.tables import Tables
from jc5a.algorithms.core.workload import Workload, score
from jc5a.envs import LOCAL, Slot
from jc5a.envs.common import Floats, Ints


class Scored(NamedTuple):
    """The result of one allocation. The cost does not include flight."""

    stage_s: Floats
    cost_s: float
    overrun_j: float
    settings: IsdChoices
    local_end_s: Floats | float = 0.0
    scale: Floats | float = 1.0
    """Each stage's time, divided by its time for the whole task at full power."""


def score_whole(
    slot: Slot, tables: Tables, work: Workload, shares: Floats, fixed_overrun_j: float
) -> Scored:
    """Score whole tasks that are sent at full power."""
    stage_s, cost_s, overrun_j = score(work, shares)
    local_cpu_hz = slot.isds.cpu_hz * tables.local_speed if slot.cpu_scaling else None
    return Scored(stage_s, cost_s, overrun_j + fixed_overrun_j, IsdChoices(None, local_cpu_hz))


def score_with_settings(
    slot: Slot, tables: Tables, work: Workload, sites: Ints, shares: Floats
) -> Scored:
    """Choose each offloaded task's fraction, CPU speed and power, and score the result."""
    (fraction, speed, power, stage_s), server_j = best_settings(work, shares)
    isds, offloaded = work.isds, work.pool[:, UP] >= 0
    kept = (1 - fraction) * offloaded
    local_s = kept * isds["local_s"] / speed
    local_end_s = local_s + isds["wait_s"] * (kept > 0)
    delay_s = np.maximum(work.fixed_s + stage_s.sum(axis=1), local_end_s)
    isd_j = kept * isds["local_j"] * speed**2 + isds["tx_w"] * power * stage_s[:, UP]

    cost_s = delay_s + work.deadline_weight * np.maximum(delay_s - work.deadline_s, 0.0)
    cost_s += isds["energy_weight"] * isd_j + isds["work_price"] * local_s
    cost_s += work.charge_s * (1 - kept) + work.uav_toll[work.home] * stage_s[:, HOP]
    overrun_j = (
        np.maximum(isd_j - isds["budget_j"] * (1 + SLACK), 0.0).sum()
        + np.maximum(server_j - work.servers["spare_j"] * (1 + SLACK), 0.0).sum()
        + tables.local_overrun_j[sites == LOCAL].sum()
    )
    speed = np.where(offloaded, speed, tables.local_speed)
    settings = IsdChoices(
        np.where(offloaded, fraction, 1.0) if slot.partial_offloading else None,
        slot.isds.cpu_hz * speed if slot.cpu_scaling else None,
        slot.isds.tx_w * power if slot.power_control else None,
    )
    scale = np.ones(stage_s.shape)
    np.divide(stage_s * shares, work.root_s**2, out=scale, where=stage_s > 0)
    return Scored(stage_s, float(cost_s.sum()), float(overrun_j), settings, local_end_s, scale)
