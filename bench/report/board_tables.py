"""The tables of the leaderboard."""

import math
from typing import Any

import pandas as pd

from jc5a.bench.analysis import OVERRUN_MARK, Board, Standing, estimate, over_points
from jc5a.bench.report.formats import Table, show

_WITHIN_PERCENT = (0, 0.1, 1, 3, 10, 30)
_LEVEL = {-1: "lower", 0: "no clear difference", 1: "higher"}


def places(board: Board) -> Table:
    """A sentence on each algorithm of the run."""
    rows = [
        [board.joined.styles[each.name].label, _verdict(board, each)]
        for each in board.standings
        if each.name in board.entrants
    ]
    rows += [
        [label, f"not ranked, since its episodes are not the pinned ones: {mismatch}."]
        for label, mismatch in board.mismatches.items()
    ]
    note = f"Ranked among the stored, published results of suite {board.published.suite}."
    return Table("places", "Place", note, ["Algorithm", "Result"], rows)


def _verdict(board: Board, standing: Standing) -> str:
    if standing.place is None:
        episodes = len(board.joined.rows_of(standing.name))
        return f"no place, since it finished only {standing.finished} of {episodes} episodes."
    taken = [each.place for each in board.standings if each.place]
    shared = ", shared" if taken.count(standing.place) > 1 else ""
    above, best = standing.above_best, board.joined.styles[board.best].label
    words = (
        f"place {standing.place} of {len(taken)}{shared}. Cost against the best built-in, {best}: "
        f"{'+' if above.mean > 0 else ''}{show(above)}% ({_LEVEL[above.sign]})."
    )
    if standing.overruns:
        words += f" It overran {standing.overruns} budgets, so it comes after all that kept them."
    return words


def standings(board: Board, narrow: bool = False) -> Table:
    """The leaderboard table. With `narrow`, times from another machine are in brackets."""
    joined, published = board.joined, board.published
    elsewhere = bool(board.machines - {published.machine})
    has_machines = bool(board.machines) and not narrow
    rows: list[list[Any]] = []
    for name, place, _, overruns, finished in board.shown:
        episodes = joined.rows_of(name)
        failed = "" if place else f" ({finished} of {len(episodes)} episodes)"
        machine = "yours" if name in board.entrants else "another" if elsewhere else "alike"
        decide_ms = float(episodes["decide_ms"].mean())
        rows.append(
            [
                joined.style(name).label + failed,
                place or "none",
                estimate(over_points(joined.paired(name, "cost_s"))),
                100 * float(episodes["miss_ratio"].mean()),
                float(episodes["uav_energy_j"].mean()),
                overruns,
                f"({show(decide_ms)})" if narrow and machine == "another" else decide_ms,
                *([machine] if has_machines else []),
            ]
        )
    against = joined.styles[joined.reference].label
    header = ["Algorithm", "Place", f"Cost vs {against} (%)", "Late (%)", "UAV energy (J)"]
    header += ["Overruns", "Decision (ms)", *(["Machine"] if has_machines else [])]
    versions = published.versions
    note = (
        f"Costs are compared on the same episodes and averaged over {', '.join(published.pins)}. "
        "The intervals are 95% confidence intervals over the seeds. Energy is the total of all "
        f"UAVs in one slot. {OVERRUN_MARK} marks an algorithm that overran an energy budget. It "
        "ranks after all algorithms that kept the budgets. The published rows were made by jc5a "
        f"{versions['jc5a']} with NumPy {versions['numpy']}, and timed on {published.machine}."
    )
    if elsewhere:
        note += (
            f" That is another machine than this run's ({'; '.join(sorted(board.machines))}), so "
            f"their times{', in brackets,' if narrow else ''} do not compare with yours."
        )
    return Table("standings", f"Leaderboard of suite {published.suite}", note, header, rows)


def by_scenario(board: Board) -> Table:
    """The cost in each scenario, as it is and in pairs."""
    joined, rows = board.joined, []
    for name in (each.name for each in board.shown):
        costs_s, paired = joined.by_seed(name, "cost_s"), joined.paired(name, "cost_s")
        row: list[Any] = [joined.style(name).label]
        for point in joined.points:
            # A mean over only some seeds would be misleading, so a missing seed gives NaN.
            whole = 1.0 if costs_s[point].notna().all() else math.nan
            row += [whole * float(costs_s[point].mean()), estimate(whole * paired[point])]
        rows.append(row)
    names = joined.rows["scenario"].unique()
    header = ["Algorithm", *(f"{name} ({unit})" for name in names for unit in ("s", "%"))]
    note = (
        "Each scenario has two columns. The first is the mean cost per slot. The second is the "
        f"percentage above the cost of {joined.styles[joined.reference].label} on the same seeds, "
        "with its 95% confidence interval."
    )
    return Table("scenarios", "Cost by scenario", note, header, rows)


def profile(board: Board) -> Table:
    """The performance profile at a few ratios."""
    ratios = board.cost_ratios()
    rows = [
        [
            board.joined.style(each.name).label,
            *(100 * float((ratios[each.name] <= 1 + 0.01 * by).mean()) for by in _WITHIN_PERCENT),
        ]
        for each in board.shown
    ]
    header = ["Algorithm", *(f"Within {by:g}%" if by else "Best" for by in _WITHIN_PERCENT)]
    note = (
        f"Each cell is the percentage of the {len(ratios)} episodes in which the algorithm's cost "
        "is that close to the lowest cost of all algorithms. "
        "An episode that failed or overran a budget never counts."
    )
    return Table("profile", "Performance profile", note, header, rows)


def board_episodes(board: Board) -> pd.DataFrame:
    """The episodes behind the tables, each with its ratio in the profile."""
    ratios = board.cost_ratios().melt(ignore_index=False, value_name="cost_ratio").reset_index()
    rows = board.joined.rows.drop(columns="point").merge(ratios, how="left")
    return rows.assign(published=~rows["algorithm"].isin(board.entrants))
