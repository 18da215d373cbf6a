"""What happened within an episode: each slot, each task and each UAV."""

import numpy as np
import pandas as pd

from jc5a.bench.storage import EpisodeRecord
from jc5a.bench.terminal import say
from jc5a.envs.common import Floats, InputError


def task_delays_s(record: EpisodeRecord) -> Floats:
    """Delays of shape (slots, ISDs), NaN for no task. Raises `InputError` if not stored."""
    if record.task_delay_s is None:
        raise InputError(
            f"episode {record.key}: its format, {record.format}, does not hold each task's delay;"
            " run the same command again to store them"
        )
    return record.task_delay_s.unpack()


def delay_percentiles_s(record: EpisodeRecord) -> dict[str, float]:
    """The 95th and 99th percentiles of the tasks' delays, if the episode has stored any delay."""
    delays_s = record.task_delay_s.unpack() if record.task_delay_s else np.empty(0)
    if not len(delays_s := delays_s[np.isfinite(delays_s)]):
        return {}
    p95_s, p99_s = np.percentile(delays_s, (95, 99)).tolist()
    return {"delay_p95_s": p95_s, "delay_p99_s": p99_s}


def uav_paths_m(record: EpisodeRecord) -> Floats:
    """Positions of shape (slots + 1, UAVs, 2). Format 1 has only the slots of the replay."""
    if record.uav_xy_m is not None:
        return record.uav_xy_m.unpack()
    if record.replay is None:
        raise InputError(f"episode {record.key}: holds no paths; run the same command again")
    if (kept := len(record.replay.sites)) < len(record.slots["cost_s"]):
        say(f"warning: episode {record.key} is of {record.format}: its paths end at slot {kept}")
    return np.array(record.replay.uav_xy_m)


def uav_altitudes_m(record: EpisodeRecord) -> Floats | None:
    """Altitudes of shape (slots + 1, UAVs), or `None` if they are all equal or not stored."""
    altitude_m = record.uav_altitude_m.unpack() if record.uav_altitude_m else None
    return altitude_m if altitude_m is not None and np.ptp(altitude_m) else None


def slots_table(record: EpisodeRecord) -> pd.DataFrame:
    """A row per slot, with its totals and its mean delay."""
    table = pd.DataFrame(record.slots).rename_axis("slot").reset_index()
    return table.assign(acd_s=table["delay_s"] / table["tasks"].where(table["tasks"] > 0))


def task_delays_table(record: EpisodeRecord) -> pd.DataFrame:
    """A row per task."""
    delays_s = task_delays_s(record)
    slot, isd = np.nonzero(~np.isnan(delays_s))
    return pd.DataFrame({"slot": slot, "isd": isd, "delay_s": delays_s[slot, isd]})


def paths_table(record: EpisodeRecord) -> pd.DataFrame:
    """A row per UAV at the start of each slot, and after the last."""
    paths_m = uav_paths_m(record)
    slot, uav = np.indices(paths_m.shape[:2]).reshape(2, -1)
    x_m, y_m = paths_m.reshape(-1, 2).T
    z_m = record.uav_altitude_m.unpack().ravel() if record.uav_altitude_m else np.nan
    return pd.DataFrame({"slot": slot, "uav": uav, "x_m": x_m, "y_m": y_m, "z_m": z_m})
