"""Recording an episode while it runs."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from jc5a.bench.storage import PackedArray, Replay
from jc5a.envs import Decision, Outcome, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import site_kinds

REPLAY_SLOTS = 100
MAX_REPLAY_POINTS = 30_000
"""Where ISDs move or change homes, a replay holds at most this many ISDs times slots."""
MAX_STORED_DELAYS = 10**7
"""Past this many ISDs times slots, an episode keeps only its totals."""


class _Frame(NamedTuple):
    isd_xy_m: Floats
    homes: Ints
    sites: str


@dataclass
class Played:
    """What an episode has yielded so far."""

    slots: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    diagnostics: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    traces: dict[str, list[float]] = field(default_factory=dict)
    solver_warnings: list[str] = field(default_factory=list)
    uav_xy_m: list[Floats] = field(default_factory=list)
    uav_altitude_m: list[Floats] = field(default_factory=list)
    task_delay_s: list[Floats] = field(default_factory=list)
    frames: list[_Frame] = field(default_factory=list)

    def note(self, slot: Slot, decision: Decision, outcome: Outcome) -> None:
        """Record the positions, delays and sites of one slot."""
        if not self.uav_xy_m:
            self.uav_xy_m.append(slot.uavs.xy_m)
            self.uav_altitude_m.append(slot.altitudes())
        self.uav_xy_m.append(decision.uav_xy_m)
        self.uav_altitude_m.append(decision.altitudes_in(slot))
        self.task_delay_s.append(np.where(slot.tasks.present, outcome.delay_s, np.nan))
        if len(self.frames) < REPLAY_SLOTS:
            homes = decision.homes_in(slot)
            sites = "".join(map(str, site_kinds(decision.sites, homes).tolist()))
            self.frames.append(_Frame(slot.isds.xy_m, homes, sites))

    def details(self, first: Slot) -> dict[str, Any]:
        """The fields that only a finished episode's record has."""
        details = {
            "replay": self._replay(first),
            "uav_xy_m": PackedArray.pack(self.uav_xy_m),
            "uav_altitude_m": PackedArray.pack(self.uav_altitude_m),
        }
        if len(self.task_delay_s) * len(first.isds) <= MAX_STORED_DELAYS:
            details["task_delay_s"] = PackedArray.pack(self.task_delay_s)
        return details

    def _replay(self, first: Slot) -> Replay:
        path_m, homes, sites = zip(*self.frames, strict=True)
        moving = any((xy_m != first.isds.xy_m).any() for xy_m in path_m)
        rehomed = any((each != first.isds.home).any() for each in homes)
        slots = len(sites)
        if moving or rehomed:
            slots = min(slots, max(MAX_REPLAY_POINTS // len(first.isds), 1))
        altitude_m = np.round(self.uav_altitude_m[: slots + 1], 1)
        return Replay(
            area_m=first.area_m,
            mbs_xy_m=first.mbs.xy_m,
            isd_xy_m=first.isds.xy_m.round(1).tolist(),
            uav_xy_m=np.round(self.uav_xy_m[: slots + 1], 1).tolist(),
            sites=list(sites[:slots]),
            isd_path_m=np.round(path_m[:slots], 1).tolist() if moving else None,
            uav_altitude_m=altitude_m.tolist() if np.ptp(altitude_m) else None,
            homes=np.array(homes[:slots]).tolist() if rehomed else None,
            no_fly=list(first.flight.no_fly) or None,
            uav_end_xy_m=None if first.uavs.end_xy_m is None else first.uavs.end_xy_m.tolist(),
        )
