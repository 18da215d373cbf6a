"""`jc5a inspect`: show how a file is read, and run nothing."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import numpy as np

from jc5a.bench.config import Composer, expand
from jc5a.envs import (
    IDLE,
    LOCAL,
    MBS,
    FreeSpace,
    InputError,
    Scenario,
    Slot,
    read_decision,
    read_slot,
)
from jc5a.envs.common import Floats, brief, command_line
from jc5a.envs.inputs import FileKind, MissingChannelError, kind_of
from jc5a.envs.model import AS_IN_SLOT
from jc5a.envs.scenarios import lay_out

_OTHER_TABLE = {"positions": "tasks", "tasks": "positions"}


def run(arguments: Namespace) -> int:
    """Print how a run would read the file. `as=KIND` says what the file contains."""
    path = Path(arguments.file)
    stated = [line.removeprefix("as=") for line in arguments.settings if line.startswith("as=")]
    settings = [line for line in arguments.settings if not line.startswith("as=")]
    if stated and stated[-1] not in get_args(FileKind):
        raise InputError(f"as: {brief(stated[-1])} is not one of {', '.join(get_args(FileKind))}")
    if path.suffix.lower() in (".yaml", ".yml") and not stated:
        raise InputError(f"{path}: is a config, not a table or a slot; to see a config, use --cfg")
    grids = expand(Composer(), settings).grids
    scenarios = [cell.settings.scenario for grid in grids for cell in grid.cells]
    kind = stated[-1] if stated else _kind(path, scenarios[0])
    if kind in _OTHER_TABLE:
        lines = _table(path, kind, scenarios, guessed=not stated)
    elif settings:
        raise InputError(f"{path}: a {kind} file takes no settings; leave out {brief(settings[0])}")
    else:
        lines = [f"{path}: {line}" for line in (_slot if kind == "slot" else _decision)(path)]
    print(*lines, sep="\n")
    return 0


def _kind(path: Path, scenario: Scenario) -> str:
    """Guess what a file contains.

    If the settings name the file, their key decides. If they name one other table, this file is the
    other kind of table.
    """
    named = {key: Path(name) for key in _OTHER_TABLE if (name := getattr(scenario, key))}
    for key, other in named.items():
        if other == path:
            return key
    return _OTHER_TABLE[next(iter(named))] if len(named) == 1 else kind_of(path, scenario)


def _table(path: Path, key: str, scenarios: list[Scenario], guessed: bool) -> list[str]:
    try:
        notes = [
            note
            for scenario in scenarios
            for note in lay_out(Scenario.parse(dict(scenario) | {key: path}, "scenario")).notes
        ]
    except InputError as error:
        if guessed and "but has no column for" in str(error):
            other = _OTHER_TABLE[key]
            raise InputError(f"{error}; to read it as {other} instead, add as={other}") from None
        raise
    return [f"As {command_line([f'scenario.{key}={path}'])}:", *dict.fromkeys(notes)]


def _slot(path: Path) -> list[str]:
    try:
        slot, channel = read_slot(path), []
    except MissingChannelError as missing:
        slot = read_slot(path, FreeSpace())  # No rate is shown, so any will do.
        channel = [f"its path loss is a user's class, {missing.name!r}, which is not loaded"]
    tasks, present = slot.tasks, slot.tasks.present
    lines = [
        f"a slot of {slot.slot_s:g} s with {len(slot.isds)} ISDs, {present.sum()} tasks, "
        f"{len(slot.uavs)} UAVs and {slot.services.count} services",
        f"the area is {slot.area_m[0]:g} by {slot.area_m[1]:g} m",
        f"ISDs: cpu {_span(slot.isds.cpu_hz)} Hz, power {_span(slot.isds.tx_w)} W, "
        f"budget {_span(slot.isds.budget_j)} J; the first is at {_point(slot.isds.xy_m[0])}",
        f"UAVs: cpu {_span(slot.uavs.cpu_hz)} Hz, power {_span(slot.uavs.tx_w)} W, "
        f"budget {_span(slot.uavs.budget_j)} J; the first is at {_point(slot.uavs.xy_m[0])}",
    ]
    if present.any():
        lines.append(
            f"tasks: {_span(tasks.bits[present])} bits, {_span(tasks.cycles_per_bit[present])} "
            f"cycles per bit, deadline {_span(tasks.deadline_s[present])} s"
        )
    return [*lines, *_options(slot), *channel]


def _options(slot: Slot) -> Iterator[str]:
    """Describe the options of the extended model that the slot uses."""
    if slot.association == "free":
        yield "a decision may give a task another home UAV"
    weights = {"ISDs": slot.isds.energy_weight, "UAVs": slot.uavs.energy_weight}
    weights["the MBS"] = np.array([slot.mbs.energy_weight])
    if priced := [f"{name} {_span(each)}" for name, each in weights.items() if each.any()]:
        yield f"energy is priced, in seconds per joule: {', '.join(priced)}"
    if slot.uavs.battery_j is not None:
        left = f", for {slot.slots_left} slots" if slot.slots_left else ""
        yield f"the batteries hold {_span(slot.uavs.battery_j)} J{left}"
    if bounds_m := slot.flight.altitude_range_m:
        yield (
            f"the UAVs are {_span(slot.altitudes())} m up, and may climb or descend "
            f"{slot.climb_m:g} m, within {_span(np.array(bounds_m))} m"
        )
    elif slot.uavs.altitude_m is not None:
        yield f"the UAVs stay {_span(slot.altitudes())} m up"
    if slot.fading:
        yield f"fading multiplies the uplinks' gains by {_span(slot.fading.uplink)}"


def _decision(path: Path) -> list[str]:
    decision = read_decision(path)
    names = {LOCAL: "local", MBS: "at the MBS", IDLE: "idle"}
    sites = Counter(names.get(site, "at a UAV") for site in decision.sites.tolist())
    mix = ", ".join(f"{sites[name]} {name}" for name in ("local", "at a UAV", "at the MBS", "idle"))
    lines = [f"a decision for {len(decision.caches)} UAVs and {len(decision.sites)} ISDs: {mix}"]
    if decision.caches:
        lines.append(
            f"the first UAV goes to {_point(decision.uav_xy_m[0])} "
            f"and caches {brief(list(decision.caches[0]))}"
        )
    if decision.homes is not None:
        lines.append(f"it names the home of {(decision.homes != AS_IN_SLOT).sum()} tasks")
    if (altitude_m := decision.uav_altitude_m) is not None:
        lines.append(f"it names altitudes of {_span(altitude_m[altitude_m != AS_IN_SLOT])} m")
    return [*lines, "to score it, run jc5a check with its slot file"]


def _span(values: Floats) -> str:
    low, high = np.min(values), np.max(values)
    return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"


def _point(xy_m: Floats) -> str:
    return f"({xy_m[0]:g}, {xy_m[1]:g}) m"
