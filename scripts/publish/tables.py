"""Write the manual's tables of results from the CSV files in `figures/`.

A page puts a table between the lines `<!-- table: NAME -->` and `<!-- end of table -->`.
To add a table, write a function that yields its header and then its rows, and list it in `TABLES`.
`python -m scripts.publish.tables` updates the pages.
"""

import re
from collections.abc import Callable, Iterator
from itertools import groupby, product
from pathlib import Path
from typing import Any

import pandas as pd

from jc5a.bench.analysis import percent_above
from jc5a.bench.report.verdicts import as_family, judge

ROOT = Path(__file__).resolve().parents[2]
PAGES = (ROOT / "README.md", ROOT / "docs" / "results.md")

Row = dict[Any, Any]
Table = Iterator[list[str]]

_MARKED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end of table -->)", re.DOTALL)
_INTERVAL = ", 95% half-width"
_SWEEPS = {"isd_sweep": "ISD sweep", "compute_sweep": "CPU sweep", "cache_sweep": "Cache sweep"}
_NAMES = {
    "optimal": "Optimal placement",
    "jc5a": "J-C5A",
    "jc5a_2d": "J-C5A (2D)",
    "psca": "P-SCA",
    "ppo": "PJO (PPO)",
    "ddpg": "DJO (DDPG)",
    "lyapunov": "Lyapunov",
    "priced": "`priced`",
    "random": "random (control)",
    "ppo_priced": "PPO (prices)",
    "climb": "`climb` (control)",
}


def _read(name: str, query: str = "") -> list[Row]:
    table = pd.read_csv(ROOT / "figures" / f"{name}.csv")
    return (table.query(query) if query else table).to_dict("records")


def _name(row: Row) -> str:
    if "Algorithm" in row:
        return re.sub(r" \((not in the paper|over budget)\)", "", row["Algorithm"])
    return str(_NAMES.get(row["algorithm"], row["algorithm"].upper()))


def _number(value: float, decimals: int = 0, sign: str = "") -> str:
    return f"{value:{sign}z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def _interval(row: Row, column: str, sign: str = "") -> str:
    """A mean with its 95% interval. The reference's difference from itself is an empty cell."""
    suffix = _INTERVAL if column + _INTERVAL in row else "_half_width"
    mean, half = row[column], row[column + suffix]
    if mean == half == 0:
        return ""
    decimals = 3 if column == "acd_s" else 2 if half < 1 else 1 if half < 10 else 0
    return f"{_number(mean, decimals, sign)} ± {_number(half, decimals)}"


def _milliseconds(row: Row) -> str:
    time = row["Decision (ms)"]
    return _number(time, 2 if time < 1 else 1 if time < 10 else 0)


def _paper_rows() -> list[Row]:
    rows = _read("isd_sweep/isd_sweep", "isds == 30")
    return sorted(rows, key=lambda row: row["paired_optimal_percent"])


def _outcomes(row: Row) -> list[str]:
    gap = _interval(row, "paired_optimal_percent")
    return [gap, _number(100 * row["miss_ratio"], 1), _number(row["uav_energy_j"])]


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
            yield [f"{_name(row)}: {meaning}", _interval(row, "acd_s"), *_outcomes(row)]


def _paper() -> Table:
    yield ["Algorithm", "ACD (s)", "ACD vs J-C5A (%)", "Cost vs J-C5A (%)", *_OUTCOMES]
    for row in _paper_rows():
        paired = [_interval(row, f"paired_{metric}_percent", "+") for metric in ("acd", "cost")]
        yield [_name(row), _interval(row, "acd_s"), *paired, *_outcomes(row)]


def _claims(sweep: str) -> dict[str, Row]:
    return {row["Claim"]: row for row in _read(f"{sweep}/{sweep}_claims")}


def _lowest_delay() -> Table:
    """This table joins three experiments, so its verdicts are corrected for its own tests."""
    episodes = pd.DataFrame(_read("paper/paper_episodes"))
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
            cells.append(f"{verdict} ({_interval(effect, 'effect', '+')})")
        yield [_name({"algorithm": rival}), *cells]


def _aschr() -> Table:
    counts = ["Baselines with a higher ASCHR", "Baselines with a lower ASCHR"]
    yield ["Sweep", "Verdict", *counts, "Highest baseline", "Its ASCHR vs J-C5A (%)"]
    for sweep, title in _SWEEPS.items():
        row = _claims(sweep)["J-C5A is moderate in ASCHR"]
        (detail,) = re.findall(r"(\d+) higher, (\d+) lower; against (.+)", row["Detail"])
        yield [title, row["Verdict"], *detail, _interval(row, "Effect (%)", "+")]


def _dynamic() -> Table:
    yield ["Algorithm", "ACD (s)", "Cost vs J-C5A (2D) (%)", "Mean altitude (m)", "Overruns"]
    rows = _read("device_speed/device_speed", "isd_speed_mps == '[0, 1]'")
    for row in sorted(rows, key=lambda row: row["paired_cost_percent"]):
        cells = [_interval(row, "acd_s"), _interval(row, "paired_cost_percent", "+")]
        yield [_name(row), *cells, _number(row["mean_altitude_m"]), _number(row["overruns"])]


def _queues() -> Table:
    compared = ["Cost vs the optimal placement (%)", "ACD (s)", "99th percentile of delay (s)"]
    yield ["Algorithm", *compared, "Late tasks (%)", "Mean backlog (s)"]
    rows = _read("load/load", "task_probability == 0.11")
    for row in sorted(rows, key=lambda row: row["paired_cost_percent"]):
        cells = [_interval(row, "paired_cost_percent", "+"), _interval(row, "acd_s")]
        cells += [_number(row["delay_p99_s"], 2), _number(100 * row["miss_ratio"], 1)]
        yield [_name(row), *cells, _number(row["mean_backlog_s"], 3)]


def _splitting() -> Table:
    rows = pd.DataFrame(_read("splitting/splitting", "algorithm != 'ils_plain'"))
    yield ["Algorithm", *(f"{isds} ISDs" for isds in rows["isds"].unique())]
    for (name, fraction), line in rows.groupby(["algorithm", "algorithm.fraction"], dropna=False):
        label = {"ils": "The best split (`ils`)", "jc5a": "J-C5A, with whole tasks"}.get(str(name))
        cells = [_interval(row, "paired_cost_percent", "+") for row in line.to_dict("records")]
        yield [label or f"Fixed fraction of {fraction}", *cells]


def _device_energy() -> Table:
    uses = {
        "ils_plain": "ILS (plain), with neither option",
        "ils_full_power": "ILS (no power control)",
        "ils_full_speed": "ILS (no CPU scaling)",
        "ils": "ILS, with both options",
    }
    yield ["Algorithm", "Cost vs ILS (plain) (%)", "ACD (s)", "ISD energy (J per slot)"]
    for row in _read("device_energy/device_energy", "isd_energy_weight == 100"):
        cells = [_interval(row, "paired_cost_percent", "+"), _interval(row, "acd_s")]
        yield [uses[row["algorithm"]], *cells, _number(row["isd_energy_j"], 3)]


def _mission() -> Table:
    yield ["Algorithm", "Cost vs J-C5A (%)", "ACD (s)", *_OUTCOMES[1:]]
    rows = _read("mission_speed/mission_speed", "max_speed_mps == 50")
    for row in sorted(rows, key=lambda row: row["paired_cost_percent"]):
        cells = [_interval(row, "paired_cost_percent", "+"), _interval(row, "acd_s")]
        cells += [_number(100 * row["miss_ratio"], 1), _number(row["uav_energy_j"])]
        yield [_name(row), *cells]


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
        runs = (_read(f"{each}/{each}", "algorithm == 'jc5a'") for each in (name, f"{name}_margin"))
        for pair in zip(*runs, strict=True):
            late = [_number(100 * row["miss_ratio"], 1) for row in pair]
            yield [label.format(pair[0][key]), *(_number(row["cost_s"], 1) for row in pair), *late]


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
        _read(f"{name}/{name}", f"{at} and algorithm != 'jc5a'") for name, at in columns.values()
    )
    for rows in sorted(zip(*found, strict=True), key=lambda rows: rows[0]["paired_cost_percent"]):
        yield [_name(rows[0]), *(_interval(row, "paired_cost_percent", "+") for row in rows)]


def _leaderboard(name: str = "leaderboard") -> Table:
    cost = "Cost above the first (%)"
    yield ["Place", "Algorithm", cost, *_OUTCOMES[1:], "Overruns", "Decision (ms)"]
    for row in _read(f"{name}/{name}_standings"):
        column = next(column for column in row if column.startswith("Cost vs"))
        cells = [_interval(row, column), _number(row["Late (%)"], 1)]
        cells += [_number(row["UAV energy (J)"]), _number(row["Overruns"])]
        yield [str(row["Place"]), _name(row), *cells, _milliseconds(row)]


def _gaps() -> Table:
    yield ["Algorithm", "Mean gap (%)", "Worst gap (%)", "Decision (ms)"]
    for row in sorted(_read("optimality/optimality_gaps"), key=lambda row: row["Mean gap (%)"]):
        if _name(row) not in ("SU", "DUTC"):  # With still UAVs, both are the same as J-C5A.
            cells = [_number(row["Worst gap (%)"], 1), _milliseconds(row)]
            yield [_name(row), _interval(row, "Mean gap (%)") or "0", *cells]


def _flight_gaps() -> Table:
    yield ["Algorithm", "Mean gap over all flights (%)", "Worst gap (%)", "Decision (ms)"]
    for row in sorted(_read("flight_gap/flight_gap_gaps"), key=lambda row: row["Mean gap (%)"]):
        cells = [_number(row["Worst gap (%)"], 2), _milliseconds(row)]
        yield [_name(row), _interval(row, "Mean gap (%)"), *cells]


def _reach() -> Table:
    kinds = ("fixed", "free")
    columns = ("Proven, {} association", "Median time (ms)")
    yield ["ISDs", "UAVs", *(column.format(kind) for kind in kinds for column in columns)]
    sizes: dict[tuple[int, int], dict[str, list[str]]] = {}
    for row in _read("reach/reach_reach"):
        # The scenario `scaled` adds UAVs as the ISDs grow. With 4 UAVs it only repeats a size.
        if "scenario=paper" in row["Solver"] or row["UAVs"] > 4:
            cells = [row["Seeds proven"], _milliseconds(row)]
            sizes.setdefault((row["ISDs"], row["UAVs"]), {})[row["Solver"].split("=")[-1]] = cells
    for size, found in sizes.items():
        yield [*map(str, size), *(cell for kind in kinds for cell in found[kind])]


def _scale() -> Table:
    times = ["Typical decision (ms)", "Slowest decision (ms)", "Typical decision at 100 ISDs (ms)"]
    yield ["Algorithm", *times, "Memory (MB)", "Gap at chosen positions (%)"]
    for row in _read("scale/scale", "isds == 1000"):
        same = f"algorithm == '{row['algorithm']}' and isds =="
        slowest = max(
            it["slowest_decide_ms"] for it in _read("scale/scale_episodes", f"{same} 1000")
        )
        (small,) = _read("scale/scale", f"{same} 100")
        values = (row["decide_ms"], slowest, small["decide_ms"], row["peak_mb"])
        yield [_name(row), *map(_number, values), _number(100 * row["gap"], 2)]


def _training_minutes(name: str, seed: int) -> float:
    rows = _read("learning/learning", f"algorithm == '{name}' and seed == {seed}")
    return float(max(row["training_s"] for row in rows) / 60)


def _range(values: list[float], decimals: int = 0) -> str:
    low, high = _number(min(values), decimals), _number(max(values), decimals)
    return low if low == high else f"{low} to {high}"


def _agents() -> Table:
    names = ("ppo", "ddpg", "dutc")
    yield ["Measure", *(_name({"algorithm": name}) for name in names)]
    for title, column, isds, factor, decimals in (
        *((f"Cost above J-C5A at {n} ISDs", "cost_vs_jc5a_percent", n, 1, 1) for n in (10, 30, 50)),
        ("ACD above J-C5A", "acd_vs_jc5a_percent", 30, 1, 1),
        ("Cost below the untrained network", "cost_vs_untrained_percent", 30, -1, 0),
        ("Tasks run locally", "local_ratio", 30, 100, 0),
        ("Tasks run on the home UAV", "home_uav_ratio", 30, 100, 0),
        ("Tasks run on another UAV", "other_uav_ratio", 30, 100, 0),
        ("Tasks run on the MBS", "mbs_ratio", 30, 100, 0),
        ("Network outputs of magnitude 0.99 to 1", "info_saturated_ratio", 30, 100, 0),
    ):
        runs = [_read("learning/agents", f"algorithm == '{it}' and isds == {isds}") for it in names]
        cells = [_range([factor * row[column] for row in rows], decimals) for rows in runs]
        yield [f"{title} (%)", *cells]
    runs = [_read("learning/agents", f"algorithm == '{name}' and isds == 30") for name in names]
    yield ["Training seeds", *(str(len(rows)) for rows in runs)]
    minutes = [
        [_training_minutes(row["algorithm"], row["training_seed"]) for row in rows] for rows in runs
    ]
    yield ["Training time, on shared cores (min)", *map(_range, minutes)]


def _by_training_seed(name: str, rivals: dict[str, str]) -> Table:
    yield [
        "Agent",
        "Training seed",
        *(f"Cost vs {it} (%)" for it in rivals.values()),
        "Training (min)",
    ]
    for row in _read(f"learning/{name}"):
        cells = [_interval(row, f"cost_vs_{rival}_percent", "+") for rival in rivals]
        minutes = _training_minutes(row["algorithm"], row["training_seed"])
        yield [_name(row), str(row["training_seed"]), *cells, _number(minutes)]


def _controls() -> Table:
    yield [
        "Agent",
        "Control",
        "Scenario",
        "Cost vs the control (%)",
        "Cost vs J-C5A (%)",
        "Overruns",
    ]
    for row in _read("learning/controls"):
        cells = [_interval(row, f"cost_vs_{rival}_percent", "+") for rival in ("control", "jc5a")]
        names = [_name(row), f"`{row['control']}`", f"`{row['scenario']}`"]
        yield [*names, *cells, _number(row["overruns"])]


def _flat() -> Table:
    rivals = {"jc5a": "J-C5A", "lc": "LC"}
    compared = [f"Cost vs {it} (%)" for it in rivals.values()]
    yield ["Training seed", "Slots played", "CPU minutes", *compared, "Late tasks (%)"]
    for row in _read("learning/flat"):
        budget = [row["training_seed"], row["steps"], row["training_cpu_s"] / 60]
        cells = [_interval(row, f"cost_vs_{rival}_percent", "+") for rival in rivals]
        yield [*map(_number, budget), *cells, _number(100 * row["miss_ratio"])]


TABLES: dict[str, Callable[[], Table]] = {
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
    "agents": _agents,
    "fleets": lambda: _by_training_seed("fleets", {"jc5a": "J-C5A", "su": "SU"}),
    "prices": lambda: _by_training_seed(
        "prices",
        {"optimal": "the optimal placement", "priced": "`priced`", "fixed_action": "the control"},
    ),
    "controls": _controls,
    "flat": _flat,
}


def with_fresh_tables(page: str) -> str:
    """Return the text of a page, with every marked table written again from its CSV files."""

    def replace(match: re.Match[str]) -> str:
        header, *rows = TABLES[match[2]]()
        lines = [f"| {' | '.join(cells)} |\n" for cells in (header, ["---"] * len(header), *rows)]
        return f"{match[1]}\n{''.join(lines)}\n{match[3]}"

    return _MARKED.sub(replace, page)


def update_tables() -> None:
    """Write the marked tables of every page again."""
    for path in PAGES:
        text = with_fresh_tables(path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    update_tables()
