"""The manual's tables of the experiments and the leaderboards."""

import re
from collections.abc import Callable
from itertools import groupby, product

import pandas as pd

from jc5a.bench.analysis import percent_above
from jc5a.bench.report.verdicts import as_family, judge
from scripts.publish.table_cells import (
    Row,
    Table,
    interval_cell,
    name_cell,
    number_cell,
    read_rows,
    time_cell,
)

_SWEEPS = {"isd_sweep": "ISD sweep", "compute_sweep": "CPU sweep", "cache_sweep": "Cache sweep"}


def _paper_rows() -> list[Row]:
    rows = read_rows("isd_sweep/isd_sweep", "isds == 30")
    return sorted(rows, key=lambda row: row["paired_optimal_percent"])


def _outcomes(row: Row) -> list[str]:
    gap = interval_cell(row, "paired_optimal_percent")
    return [gap, number_cell(100 * row["miss_ratio"], 1), number_cell(row["uav_energy_j"])]


_OUTCOMES = ["Cost above the optimal placement (%)", "Late tasks (%)", "UAV energy (J per slot)"]


def _headline() -> Table:
    meanings = {
        "optimal": "our branch and bound",
        "jc5a": "the paper's algorithm",
        "psca": "successive convex approximation (SCA) with a penalty",
        "su": "hovering UAVs",
        "ppo": "a learned agent",
        "ddpg": "a learned agent",
        "lc": "all tasks run locally",
    }
    yield ["Algorithm", "ACD (s)", *_OUTCOMES]
    for row in _paper_rows():
        if meaning := meanings.get(row["algorithm"]):
            yield [f"{name_cell(row)}: {meaning}", interval_cell(row, "acd_s"), *_outcomes(row)]


def _paper() -> Table:
    yield ["Algorithm", "ACD (s)", "ACD vs J-C5A (%)", "Cost vs J-C5A (%)", *_OUTCOMES]
    for row in _paper_rows():
        paired = [interval_cell(row, f"paired_{metric}_percent", "+") for metric in ("acd", "cost")]
        yield [name_cell(row), interval_cell(row, "acd_s"), *paired, *_outcomes(row)]


def _claims(sweep: str) -> dict[str, Row]:
    return {row["Claim"]: row for row in read_rows(f"{sweep}/{sweep}_claims")}


def _lowest_delay() -> Table:
    """This table joins three experiments, so its verdicts are corrected for its own tests."""
    episodes = pd.DataFrame(read_rows("paper/paper_episodes"))
    rivals = ("psca", "ebcc", "ppo", "ddpg", "dutc", "su", "ao", "lc")
    units = {"isds": "ISDs", "uav_cpu_ghz": "GHz", "uav_cache": "services"}
    claims = []
    for rival, (sweep, key) in product(rivals, zip(_SWEEPS, units, strict=True)):
        rows = episodes[episodes["experiment"] == sweep]
        acd_s = rows.assign(point=rows[key].map("{:g}".format)).pivot(
            index="seed", columns=["algorithm", "point"], values="acd_s"
        )
        effects = percent_above(pd.DataFrame(acd_s[rival]), pd.DataFrame(acd_s["jc5a"]))
        claims.append(judge(rival, effects))
    yield ["Baseline", *_SWEEPS.values()]
    for rival, own in groupby(as_family(claims), lambda claim: claim.text):
        cells = []
        for claim, unit in zip(own, units.values(), strict=True):
            points = re.search("fails at ([^;]+)", claim.detail)
            verdict = f"**fails** at {points[1]} {unit}" if points else claim.verdict
            effect = {"effect": claim.effect.mean, "effect_half_width": claim.effect.half_width}
            cells.append(f"{verdict} ({interval_cell(effect, 'effect', '+')})")
        yield [name_cell({"algorithm": rival}), *cells]


def _aschr() -> Table:
    counts = ["Baselines with a higher ASCHR", "Baselines with a lower ASCHR"]
    yield ["Sweep", "Verdict", *counts, "Highest baseline", "Its ASCHR vs J-C5A (%)"]
    for sweep, title in _SWEEPS.items():
        row = _claims(sweep)["J-C5A is moderate in ASCHR"]
        (detail,) = re.findall(r"(\d+) higher, (\d+) lower; against (.+)", row["Detail"])
        yield [title, row["Verdict"], *detail, interval_cell(row, "Effect (%)", "+")]


def _dynamic() -> Table:
    yield ["Algorithm", "ACD (s)", "Cost vs J-C5A (2D) (%)", "Mean altitude (m)", "Overruns"]
    rows = read_rows("device_speed/device_speed", "isd_speed_mps == '[0, 1]'")
    for row in sorted(rows, key=lambda row: row["paired_cost_percent"]):
        cells = [interval_cell(row, "acd_s"), interval_cell(row, "paired_cost_percent", "+")]
        yield [
            name_cell(row),
            *cells,
            number_cell(row["mean_altitude_m"]),
            number_cell(row["overruns"]),
        ]


def _queues() -> Table:
    compared = ["Cost vs the optimal placement (%)", "ACD (s)", "99th percentile of delay (s)"]
    yield ["Algorithm", *compared, "Late tasks (%)", "Mean backlog (s)"]
    rows = read_rows("load/load", "task_probability == 0.11")
    for row in sorted(rows, key=lambda row: row["paired_cost_percent"]):
        cells = [interval_cell(row, "paired_cost_percent", "+"), interval_cell(row, "acd_s")]
        cells += [number_cell(row["delay_p99_s"], 2), number_cell(100 * row["miss_ratio"], 1)]
        yield [name_cell(row), *cells, number_cell(row["mean_backlog_s"], 3)]


def _splitting() -> Table:
    rows = pd.DataFrame(read_rows("splitting/splitting", "algorithm != 'ils_plain'"))
    yield ["Algorithm", *(f"{isds} ISDs" for isds in rows["isds"].unique())]
    for (name, fraction), line in rows.groupby(["algorithm", "algorithm.fraction"], dropna=False):
        label = {"ils": "The best split (`ils`)", "jc5a": "J-C5A, with whole tasks"}.get(str(name))
        cells = [interval_cell(row, "paired_cost_percent", "+") for row in line.to_dict("records")]
        yield [label or f"Fixed fraction of {fraction}", *cells]


def _device_energy() -> Table:
    uses = {
        "ils_plain": "ILS (plain), with neither option",
        "ils_full_power": "ILS (no power control)",
        "ils_full_speed": "ILS (no CPU scaling)",
        "ils": "ILS, with both options",
    }
    yield ["Algorithm", "Cost vs ILS (plain) (%)", "ACD (s)", "ISD energy (J per slot)"]
    for row in read_rows("device_energy/device_energy", "isd_energy_weight == 100"):
        cells = [interval_cell(row, "paired_cost_percent", "+"), interval_cell(row, "acd_s")]
        yield [uses[row["algorithm"]], *cells, number_cell(row["isd_energy_j"], 3)]


def _mission() -> Table:
    yield ["Algorithm", "Cost vs J-C5A (%)", "ACD (s)", *_OUTCOMES[1:]]
    rows = read_rows("mission_speed/mission_speed", "max_speed_mps == 50")
    for row in sorted(rows, key=lambda row: row["paired_cost_percent"]):
        cells = [interval_cell(row, "paired_cost_percent", "+"), interval_cell(row, "acd_s")]
        cells += [number_cell(100 * row["miss_ratio"], 1), number_cell(row["uav_energy_j"])]
        yield [name_cell(row), *cells]


_ERRORS = {
    "channel_error": ("channel_error_db", "Channel, {:g} dB"),
    "cycles_error": ("cycles_error", "Cycles, {:g}"),
}


def _margin() -> Table:
    measures = ("Cost (s)", "Late tasks (%)")
    yield [
        "Error",
        *(f"{each}, {with_it} margin" for each in measures for with_it in ("no", "with")),
    ]
    for name, (key, label) in _ERRORS.items():
        runs = (
            read_rows(f"{each}/{each}", "algorithm == 'jc5a'") for each in (name, f"{name}_margin")
        )
        for pair in zip(*runs, strict=True):
            late = [number_cell(100 * row["miss_ratio"], 1) for row in pair]
            yield [
                label.format(pair[0][key]),
                *(number_cell(row["cost_s"], 1) for row in pair),
                *late,
            ]


def _robustness() -> Table:
    columns = {
        "No error": ("channel_error", "channel_error_db == 0"),
        "Channel, 3 dB": ("channel_error", "channel_error_db == 3"),
        "Channel, 6 dB": ("channel_error", "channel_error_db == 6"),
        "Cycles, 0.2": ("cycles_error", "cycles_error == 0.2"),
        "Cycles, 0.4": ("cycles_error", "cycles_error == 0.4"),
    }
    yield ["Baseline", *columns]
    found = (
        read_rows(f"{name}/{name}", f"{at} and algorithm != 'jc5a'")
        for name, at in columns.values()
    )
    for rows in sorted(zip(*found, strict=True), key=lambda rows: rows[0]["paired_cost_percent"]):
        yield [
            name_cell(rows[0]),
            *(interval_cell(row, "paired_cost_percent", "+") for row in rows),
        ]


def _leaderboard(name: str = "leaderboard") -> Table:
    cost = "Cost above the first (%)"
    yield ["Place", "Algorithm", cost, *_OUTCOMES[1:], "Overruns", "Decision (ms)"]
    for row in read_rows(f"{name}/{name}_standings"):
        column = next(column for column in row if column.startswith("Cost vs"))
        cells = [interval_cell(row, column), number_cell(row["Late (%)"], 1)]
        cells += [number_cell(row["UAV energy (J)"]), number_cell(row["Overruns"])]
        yield [str(row["Place"]), name_cell(row), *cells, time_cell(row)]


def _gaps() -> Table:
    yield ["Algorithm", "Mean gap (%)", "Worst gap (%)", "Decision (ms)"]
    for row in sorted(read_rows("optimality/optimality_gaps"), key=lambda row: row["Mean gap (%)"]):
        if name_cell(row) not in ("SU", "DUTC"):  # With still UAVs, both are the same as J-C5A.
            cells = [number_cell(row["Worst gap (%)"], 1), time_cell(row)]
            yield [name_cell(row), interval_cell(row, "Mean gap (%)") or "0", *cells]


def _flight_gaps() -> Table:
    yield ["Algorithm", "Mean gap over all flights (%)", "Worst gap (%)", "Decision (ms)"]
    for row in sorted(read_rows("flight_gap/flight_gap_gaps"), key=lambda row: row["Mean gap (%)"]):
        cells = [number_cell(row["Worst gap (%)"], 2), time_cell(row)]
        yield [name_cell(row), interval_cell(row, "Mean gap (%)"), *cells]


def _reach() -> Table:
    kinds = ("fixed", "free")
    columns = ("Proven, {} association", "Median time (ms)")
    yield ["ISDs", "UAVs", *(column.format(kind) for kind in kinds for column in columns)]
    sizes: dict[tuple[int, int], dict[str, list[str]]] = {}
    for row in read_rows("reach/reach_reach"):
        # The scenario `scaled` adds UAVs as the ISDs grow. With 4 UAVs it only repeats a size.
        if "scenario=paper" in row["Solver"] or row["UAVs"] > 4:
            cells = [row["Seeds proven"], time_cell(row)]
            sizes.setdefault((row["ISDs"], row["UAVs"]), {})[row["Solver"].split("=")[-1]] = cells
    for size, found in sizes.items():
        yield [*map(str, size), *(cell for kind in kinds for cell in found[kind])]


def _scale() -> Table:
    times = ["Typical decision (ms)", "Slowest decision (ms)", "Typical decision at 100 ISDs (ms)"]
    yield ["Algorithm", *times, "Memory (MB)", "Gap at chosen positions (%)"]
    for row in read_rows("scale/scale", "isds == 1000"):
        same = f"algorithm == '{row['algorithm']}' and isds =="
        slowest = max(
            it["slowest_decide_ms"] for it in read_rows("scale/scale_episodes", f"{same} 1000")
        )
        (small,) = read_rows("scale/scale", f"{same} 100")
        values = (row["decide_ms"], slowest, small["decide_ms"], row["peak_mb"])
        yield [name_cell(row), *map(number_cell, values), number_cell(100 * row["gap"], 2)]


EXPERIMENT_TABLES: dict[str, Callable[[], Table]] = {
    "headline": _headline,
    "paper": _paper,
    "lowest_delay": _lowest_delay,
    "aschr": _aschr,
    "dynamic": _dynamic,
    "queues": _queues,
    "splitting": _splitting,
    "device_energy": _device_energy,
    "mission": _mission,
    "margin": _margin,
    "robustness": _robustness,
    "leaderboard": _leaderboard,
    "leaderboard_busy": lambda: _leaderboard("leaderboard_busy"),
    "gaps": _gaps,
    "flight_gaps": _flight_gaps,
    "reach": _reach,
    "scale": _scale,
}
