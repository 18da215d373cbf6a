"""What an ISD may choose for its task: the offloaded fraction, its CPU speed and its power.

A speed or a power is a fraction of the ISD's highest value here.
"""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import SETTING_OPTIONS, local_j

_LEAST = {"fraction": 1e-9, "speed": 1e-6, "power": 1e-4}

ISD = records(
    # The whole task at full speed: its cycles, its local time and energy, and the ISD's backlog.
    "cycles local_s local_j wait_s deadline_s"
    " energy_weight budget_j work_price tx_w"
    # The whole upload takes nat_s / ln(1 + SNR) seconds with the whole band.
    " nat_s"
    # The best speed if a second of local computing adds no delay, adds delay, or adds lateness.
    " idle_speed on_time_speed late_speed"
    " least_fraction most_fraction least_speed most_speed least_power most_power"
)
SERVER = records("j_per_cycle spare_j")
"""A server's energy per cycle, and its budget without the energy of flight."""
NO_ISDS = np.zeros(0, ISD)


class IsdChoices(NamedTuple):
    """The ISDs' values that a planner must keep. The planner chooses the other values.

    Each field is `None` or an array of shape `(isds,)`, as in `Decision`. An entry of -1 leaves
    that ISD's value to the planner.
    """

    fractions: Floats | None = None
    """The offloaded fraction of each task."""
    local_cpu_hz: Floats | None = None
    """The CPU frequency of each ISD, in hertz."""
    tx_w: Floats | None = None
    """The transmit power of each ISD, in watts."""


def tabulate_isds(slot: Slot, given: IsdChoices) -> Records:
    """One `ISD` record for each ISD."""
    isds, table = slot.isds, np.zeros(len(slot.isds), ISD)
    table["cycles"], table["local_s"] = slot.tasks.cycles, slot.local_s
    table["local_j"], table["deadline_s"] = local_j(slot), slot.tasks.deadline_s
    table["wait_s"] = slot.backlog_s.local if slot.backlog_s else 0.0
    table["work_price"] = slot.work_price.local if slot.work_price else 0.0
    table["energy_weight"], table["budget_j"] = isds.energy_weight, isds.budget_j
    table["tx_w"], table["nat_s"] = isds.tx_w, slot.tasks.bits * math.log(2) / slot.radio.uplink_hz

    highest = (np.ones(len(isds)), isds.cpu_hz, isds.tx_w)
    for name, option, values, most in zip(_LEAST, SETTING_OPTIONS, given, highest, strict=True):
        kept = np.full(len(isds), -1.0) if values is None else values / most
        table[f"least_{name}"] = np.where(
            kept > 0, kept, _LEAST[name] if getattr(slot, option) else 1.0
        )
        table[f"most_{name}"] = np.where(kept > 0, kept, 1.0)

    # The time falls as 1 / speed and the energy rises as speed ** 2, which gives a cube root.
    energy_s = 2 * isds.energy_weight * table["local_j"]
    delay_weights = {"idle": 0.0, "on_time": 1.0, "late": 1.0 + slot.deadline_weight}
    for name, delay_weight in delay_weights.items():
        time_s = (delay_weight + table["work_price"]) * table["local_s"]
        cubed = np.divide(time_s, energy_s, out=np.ones(len(isds)), where=time_s < energy_s)
        table[f"{name}_speed"] = np.cbrt(cubed)
    return table


@inline_kernel
def fastest_speed(isd: np.record, kept: float, spare_j: float) -> float:
    """The highest speed at which the ISD can run the fraction `kept` with `spare_j` joules."""
    # If the upload leaves nothing, the local part still gets a little, and overruns the budget.
    speed, spare_j = float(isd["most_speed"]), max(spare_j, 1e-3 * isd["budget_j"])
    if spare_j > 0.0 and kept * isd["local_j"] * speed**2 > spare_j:
        speed = math.sqrt(spare_j / (kept * isd["local_j"]))
    return float(max(speed, isd["least_speed"]))


@inline_kernel
def best_speed(isd: np.record, kept: float, spare_j: float, remote_s: float) -> float:
    """The best speed for the fraction `kept`, if the offloaded part ends after `remote_s`."""
    speed = min(speed_to_end_at(isd, kept, isd["deadline_s"]), isd["late_speed"])
    speed = max(speed, isd["on_time_speed"])
    speed = min(speed, max(speed_to_end_at(isd, kept, remote_s), isd["idle_speed"]))
    return float(min(max(speed, isd["least_speed"]), fastest_speed(isd, kept, spare_j)))


@inline_kernel
def speed_to_end_at(isd: np.record, kept: float, end_s: float) -> float:
    """The speed at which the fraction `kept` ends at the given time."""
    time_s = end_s - isd["wait_s"]
    return float(kept * isd["local_s"] / time_s) if time_s > 0.0 else math.inf


@lean_kernel
def fill_local_speeds(isds: Records, speeds: Floats) -> None:
    """Give each ISD its best speed for running the whole task."""
    for task in range(len(isds)):
        speeds[task] = best_speed(isds[task], 1.0, isds[task]["budget_j"], 0.0)


@inline_kernel
def responds(servers: Records | None) -> bool:
    """Whether tasks choose their settings. The compiler knows the answer from the type."""
    return servers is not None
