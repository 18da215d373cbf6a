"""Decision files, so that a solver in any language can be scored."""

from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from jc5a.envs.common import (
    Finite,
    Floats,
    InputError,
    Integer,
    Model,
    NonNegative,
    Point,
    counted,
)
from jc5a.envs.inputs.documents import Maybe, Several, read_versioned, write_document
from jc5a.envs.model import (
    AS_IN_SLOT,
    IDLE,
    LOCAL,
    MBS,
    STAGES,
    UNUSED,
    UPLINK,
    Decision,
    Slot,
    stage_pools,
)

DECISION_FORMAT = "jc5a-decision/1"


class _Move(Model):
    xy_m: Point
    cache: Several[Integer]
    altitude_m: Maybe[NonNegative] = None


class _Assignment(Model):
    site: Literal["local", "uav", "mbs"]
    uav: Maybe[Integer] = None
    home: Maybe[Integer] = None
    uplink_share: Maybe[Finite] = None
    relay_share: Maybe[Finite] = None
    backhaul_share: Maybe[Finite] = None
    cpu_share: Maybe[Finite] = None
    fraction: Maybe[Finite] = None
    local_cpu_hz: Maybe[Finite] = None
    tx_w: Maybe[Finite] = None

    @model_validator(mode="after")
    def _names_its_uav(self) -> Self:
        if self.site == "uav" and self.uav is None:
            raise ValueError("site 'uav' needs the key 'uav'")
        return self

    def site_code(self) -> int:
        if self.site != "uav" or self.uav is None:
            return LOCAL if self.site == "local" else MBS
        # A negative index must reach the referee as a missing UAV, not as LOCAL or MBS.
        return self.uav if self.uav >= 0 else IDLE - 1

    def home_code(self) -> int:
        if self.home is None:
            return AS_IN_SLOT
        return self.home if self.home >= 0 else AS_IN_SLOT - 1


class _DecisionFile(Model):
    format: str
    uavs: Several[_Move]
    tasks: Several[Maybe[_Assignment]]


def read_decision(path: str | Path) -> Decision:
    """Read a decision from a JSON file in the format `jc5a-decision/1`.

    This function checks only the format. Use `evaluate` to check the rules.

    Args:
        path: The file to read.

    Returns:
        The decision. A share that the file does not give is 0.

    Raises:
        InputError: If the file cannot be read or is not a valid decision file.
    """
    file = read_versioned(Path(path), DECISION_FORMAT, _DecisionFile)
    shares = [[getattr(task, f"{name}_share", 0) or 0.0 for name in STAGES] for task in file.tasks]
    homes = np.array([task.home_code() if task else AS_IN_SLOT for task in file.tasks])
    altitude_m = np.array([AS_IN_SLOT if u.altitude_m is None else u.altitude_m for u in file.uavs])
    return Decision(
        uav_xy_m=np.array([uav.xy_m for uav in file.uavs]),
        caches=tuple(tuple(uav.cache) for uav in file.uavs),
        sites=np.array([task.site_code() if task else IDLE for task in file.tasks]),
        shares=np.array(shares),
        homes=homes if (homes != AS_IN_SLOT).any() else None,
        uav_altitude_m=altitude_m if (altitude_m != AS_IN_SLOT).any() else None,
        fractions=_column(file, "fraction", 1.0),
        local_cpu_hz=_column(file, "local_cpu_hz", AS_IN_SLOT),
        tx_w=_column(file, "tx_w", AS_IN_SLOT),
    )


def _column(file: _DecisionFile, key: str, default: float) -> Floats | None:
    given = [getattr(task, key, None) for task in file.tasks]
    if all(value is None for value in given):
        return None
    # A -1 in the file must reach the referee as a negative value, not as AS_IN_SLOT.
    given = [np.nextafter(value, 0) if value == AS_IN_SLOT else value for value in given]
    return np.array([default if value is None else value for value in given])


def write_decision(path: str | Path, slot: Slot, decision: Decision) -> None:
    """Write a decision to a JSON file in the format `jc5a-decision/1`.

    The file holds the shares only for the stages that each task uses. It holds a home UAV only
    where that differs from the slot's. It holds altitudes only if they change or may change.
    It holds a fraction, a CPU frequency or a power only where that is below the highest value.

    Args:
        path: The file to write. An existing file is replaced, and missing folders are created.
        slot: The slot that the decision is for.
        decision: The decision to write.

    Raises:
        InputError: If the decision and the slot have different numbers of ISDs.
        ValueError: If a number to be written is NaN or infinite.
    """
    if len(decision.sites) != len(slot.isds):
        raise InputError(
            f"{path}: the decision is not for this slot: it has "
            f"{counted(len(decision.sites), 'site')} for {counted(len(slot.isds), 'ISD')}"
        )
    homes = decision.homes_in(slot)
    used = stage_pools(slot.rehomed(homes), decision.sites) != UNUSED
    settings = decision.settings_in(slot)
    optional = {
        "fraction": (settings.fractions, used[:, UPLINK]),
        "local_cpu_hz": (settings.local_cpu_hz, slot.isds.cpu_hz),
        "tx_w": (settings.tx_w, slot.isds.tx_w),
    }
    tasks: list[dict[str, Any] | None] = []
    for isd, site in enumerate(decision.sites.tolist()):
        named: dict[int, dict[str, Any]] = {LOCAL: {"site": "local"}, MBS: {"site": "mbs"}}
        task = named.get(site, {"site": "uav", "uav": site})
        if homes[isd] != slot.isds.home[isd]:
            task["home"] = int(homes[isd])
        for stage in np.flatnonzero(used[isd]):
            task[f"{STAGES[stage]}_share"] = float(decision.shares[isd, stage])
        for key, (values, defaults) in optional.items():
            if values[isd] != defaults[isd]:
                task[key] = float(values[isd])
        tasks.append(None if site == IDLE else task)
    moves = zip(decision.uav_xy_m.tolist(), decision.caches, strict=True)
    uavs = [{"xy_m": xy_m, "cache": cache} for xy_m, cache in moves]
    altitude_m = decision.altitudes_in(slot)
    if slot.climb_m or not np.array_equal(altitude_m, slot.altitudes()):
        for uav, own_m in zip(uavs, altitude_m.tolist(), strict=True):
            uav["altitude_m"] = own_m
    document = {"format": DECISION_FORMAT, "uavs": uavs, "tasks": tasks}
    write_document(Path(path), document)
