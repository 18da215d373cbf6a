"""The metrics that a panel can show, with their names in files and their units."""

from collections.abc import Iterable
from typing import NamedTuple

from jc5a.bench.storage import OWN_PREFIX, SITE_NAMES, file_stem
from jc5a.envs import DELAY_PARTS
from jc5a.envs.model import SITE_KINDS


class Quantity(NamedTuple):
    """A column of `episodes.csv` as a panel shows it. `name` ends the panel's file name."""

    name: str
    column: str
    label: str
    factor: float = 1.0
    short: str = ""
    paired: bool = False
    """Whether it is shown as its difference from the reference's, on the same seeds."""
    against: str | None = None
    """An algorithm to take in the reference's place."""

    @property
    def subject(self) -> str:
        """Its short name, without a unit."""
        return self.short or self.label.partition(" (")[0]

    @property
    def difference_unit(self) -> str:
        """The unit of an absolute difference. It is empty if the label names no unit."""
        unit = self.label.partition(" (")[2].removesuffix(")")
        return "percentage points" if unit == "%" else unit


OPTIMAL, HELD_LEVEL = "optimal", "jc5a_2d"
"""The names of optimal placement, and of J-C5A at a fixed altitude."""
PLAIN_SEARCH = "ils_plain"
"""The name of ILS with whole tasks at full speed and power."""

PAPERS_PANELS = ("acd", "apr", "aschr")
PANELS = (*PAPERS_PANELS, "cost", "late", "energy", "paired", "paired_cost")

_KNOWN = (
    Quantity("acd", "acd_s", "Average completion delay (s)", short="ACD"),
    Quantity("apr", "apr_hz", "Average processing rate (GHz)", 1e-9, "APR"),
    Quantity("aschr", "aschr", "ASCHR (tasks per cache unit)", short="ASCHR"),
    Quantity("cost", "cost_s", "Cost (s per slot)"),
    Quantity("late", "miss_ratio", "Late tasks (%)", 100.0),
    Quantity("energy", "uav_energy_j", "UAV energy (kJ per slot)", 1e-3),
    Quantity("isd_energy", "isd_energy_j", "ISD energy (J per slot)"),
    Quantity("mbs_energy", "mbs_energy_j", "MBS energy (J per slot)"),
    Quantity("energy_cost", "energy_cost_s", "Priced energy (s per slot)"),
    Quantity("battery", "battery_left_j", "Least battery at the end (J)"),
    Quantity("queue", "info_queue_j", "Mean Lyapunov queue (J)"),
    Quantity("p95", "delay_p95_s", "95th percentile of delay (s)"),
    Quantity("p99", "delay_p99_s", "99th percentile of delay (s)"),
    Quantity("waiting", "waiting_s", "Delay per task: waiting (ms)", 1e3),
    Quantity("backlog", "mean_backlog_s", "Mean backlog (s)"),
    Quantity("largest_backlog", "largest_backlog_s", "Largest backlog (s)"),
    Quantity("growing", "backlog_grows", "Episodes with growing backlogs (%)", 100.0),
    Quantity("altitude", "mean_altitude_m", "Mean altitude (m)"),
    Quantity("highest_altitude", "highest_altitude_m", "Highest altitude (m)"),
    Quantity("rehomed", "rehomed_ratio", "Tasks given another home (%)", 100.0),
    Quantity("offloaded", "offloaded_fraction", "Mean fraction offloaded (%)", 100.0),
    Quantity("hits", "hit_ratio", "Cache hits (%)", 100.0),
    Quantity("gap", "gap", "Gap at the chosen positions (%)", 100.0, "Gap"),
    Quantity("bound", "bound_s", "Lower bound at the chosen positions (s per slot)"),
    Quantity("flight_gap", "flight_gap", "Gap over all flights (%)", 100.0),
    Quantity("flight_bound", "flight_bound_s", "Lower bound over all flights (s per slot)"),
    Quantity("time", "decide_ms", "Decision time (ms)"),
    Quantity("slowest", "slowest_decide_ms", "Slowest decision (ms)"),
    Quantity("memory", "peak_mb", "Peak memory of the worker (MB)", short="Memory"),
    Quantity("overruns", "overruns", "Budget overruns per episode", short="Overruns"),
    Quantity("tasks", "tasks", "Tasks per episode", short="Tasks"),
    *(
        Quantity(f"{stage}_s", f"{stage}_s", f"Delay per task: {stage} (ms)", 1e3)
        for stage in DELAY_PARTS
    ),
    *(
        Quantity(f"{site}_ratio", f"{site}_ratio", f"Tasks: {kind.label} (%)", 100.0)
        for site, kind in zip(SITE_NAMES, SITE_KINDS, strict=False)
    ),
)


_OFTEN_ZERO = (
    *("aschr", "gap", "flight_gap", "overruns", "info_queue_j", "offloaded_fraction"),
    *("mbs_energy_j", "energy_cost_s", "battery_left_j"),
    *("waiting_s", "mean_backlog_s", "largest_backlog_s", "backlog_grows"),
    *(f"{stage}_s" for stage in DELAY_PARTS),
)


def can_be_zero(column: str) -> bool:
    """Whether 0 is a usual value of a metric, as it is for the share of late tasks."""
    return column in _OFTEN_ZERO or column.endswith("_ratio")


def quantities(columns: Iterable[str]) -> dict[str, Quantity]:
    """What can be drawn from these columns, under every name that a user may give it."""
    columns = list(columns)
    always = (*PANELS, "isd_energy", "mbs_energy")  # Also if every episode failed.
    found = [each for each in _KNOWN if each.column in columns or each.name in always]
    found += [
        Quantity(file_stem(column), column, column.removeprefix(prefix))
        for prefix in ("info_", OWN_PREFIX)
        for column in columns
        if column.startswith(prefix) and all(column != each.column for each in _KNOWN)
    ]
    named: dict[str, Quantity] = {}
    for each in found:
        name = "paired" if each.name == "acd" else f"paired_{each.name}"
        paired = each._replace(name=name, paired=True)
        named |= {each.name: each, each.column: each, name: paired}
        named |= {f"paired_{word}": paired for word in (each.name, each.column)}
    if "info_proven_ratio" in columns:
        named["paired_optimal"] = named["paired_cost"]._replace(
            name="paired_optimal", against=OPTIMAL
        )
    return named
