"""Which ISDs are present in a slot. An ISD is present from its track's first row to its last."""

import numpy as np

from jc5a.envs.common import Bools, Ints, counted
from jc5a.envs.inputs import Positions, Trace, Tracks
from jc5a.envs.scenarios.scenario import Scenario


def is_present(tracks: Tracks, devices: Ints, slot: float | np.ndarray) -> Bools:
    """Whether each device is present in a slot, which counts on the clock of the tracks."""
    first, last = tracks.slots(devices)
    return np.asarray((first <= slot) & (slot <= last))


def presence_notes(
    scenario: Scenario, positions: Positions, trace: Trace | None, start: float, slots: int
) -> tuple[str, ...]:
    """Say how many ISDs are present on average. Warn if most are absent but can have tasks."""
    tracks, devices = positions.tracks, positions.rows
    assert tracks
    first, last = tracks.slots(devices)
    covered = np.maximum(np.minimum(last + 1, start + slots) - np.maximum(first, start), 0)
    if (covered == slots).all():
        return ()
    note = (
        f"on average, {covered.sum() / slots:.3g} of its {counted(len(devices), 'ISD')} "
        "are present, between the first and last row of their track"
    )
    if scenario.isd_presence == "always":
        lead = "warning: " if 2 * covered.mean() < slots else ""
        advice = "to give tasks only to those present, set scenario.isd_presence=during_track"
        return (f"{scenario.positions}: {lead}{note}; the others can have tasks too; {advice}",)
    note = f"{scenario.positions}: {note}; only those have tasks"
    if trace is None:
        return (note,)
    in_episode = (trace.slot >= 0) & (trace.slot < slots)
    if trace.device is None:
        busy, wanted = np.unique(start + trace.slot[in_episode], return_counts=True)
        present = np.sort(first).searchsorted(busy, "right") - np.sort(last).searchsorted(busy)
        lost = np.maximum(wanted - present, 0).sum()
    else:
        used = in_episode & np.isin(trace.device, devices)
        lost = (~is_present(tracks, trace.device[used], start + trace.slot[used])).sum()
    left_out = f"left out for lack of a present ISD: {counted(int(lost), 'task')}"
    return note, f"{scenario.tasks}: {left_out}"
