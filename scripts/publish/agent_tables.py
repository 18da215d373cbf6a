"""The manual's tables of the trained agents and their controls."""

from collections.abc import Callable

from scripts.publish.table_cells import Table, interval_cell, name_cell, number_cell, read_rows


def _training_minutes(name: str, seed: int) -> float:
    rows = read_rows("learning/learning", f"algorithm == '{name}' and seed == {seed}")
    return float(max(row["training_s"] for row in rows) / 60)


def _range(values: list[float], decimals: int = 0) -> str:
    low, high = number_cell(min(values), decimals), number_cell(max(values), decimals)
    return low if low == high else f"{low} to {high}"


def _agents() -> Table:
    names = ("ppo", "ddpg", "dutc")
    yield ["Measure", *(name_cell({"algorithm": name}) for name in names)]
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
        runs = [
            read_rows("learning/agents", f"algorithm == '{it}' and isds == {isds}") for it in names
        ]
        cells = [_range([factor * row[column] for row in rows], decimals) for rows in runs]
        yield [f"{title} (%)", *cells]
    runs = [read_rows("learning/agents", f"algorithm == '{name}' and isds == 30") for name in names]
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
    for row in read_rows(f"learning/{name}"):
        cells = [interval_cell(row, f"cost_vs_{rival}_percent", "+") for rival in rivals]
        minutes = _training_minutes(row["algorithm"], row["training_seed"])
        yield [name_cell(row), str(row["training_seed"]), *cells, number_cell(minutes)]


def _controls() -> Table:
    yield [
        "Agent",
        "Control",
        "Scenario",
        "Cost vs the control (%)",
        "Cost vs J-C5A (%)",
        "Overruns",
    ]
    for row in read_rows("learning/controls"):
        cells = [
            interval_cell(row, f"cost_vs_{rival}_percent", "+") for rival in ("control", "jc5a")
        ]
        names = [name_cell(row), f"`{row['control']}`", f"`{row['scenario']}`"]
        yield [*names, *cells, number_cell(row["overruns"])]


def _flat() -> Table:
    rivals = {"jc5a": "J-C5A", "lc": "LC"}
    compared = [f"Cost vs {it} (%)" for it in rivals.values()]
    yield ["Training seed", "Slots played", "CPU minutes", *compared, "Late tasks (%)"]
    for row in read_rows("learning/flat"):
        budget = [row["training_seed"], row["steps"], row["training_cpu_s"] / 60]
        cells = [interval_cell(row, f"cost_vs_{rival}_percent", "+") for rival in rivals]
        yield [*map(number_cell, budget), *cells, number_cell(100 * row["miss_ratio"])]


AGENT_TABLES: dict[str, Callable[[], Table]] = {
    "agents": _agents,
    "fleets": lambda: _by_training_seed("fleets", {"jc5a": "J-C5A", "su": "SU"}),
    "prices": lambda: _by_training_seed(
        "prices",
        {"optimal": "the optimal placement", "priced": "`priced`", "fixed_action": "the control"},
    ),
    "controls": _controls,
    "flat": _flat,
}
