"""The last steps of `make figures` and `make agents`: filling `figures/` from `results/`."""

import shutil
import sys
from pathlib import Path

import pandas as pd

from jc5a.bench.analysis import load_results
from jc5a.bench.config import Composer, Sweep, expand
from jc5a.bench.figures import draw_learning, save_figure
from jc5a.bench.report import publish
from jc5a.bench.run import run_sweep
from jc5a.bench.storage import (
    OPENING_SLOTS,
    Leaderboard,
    Pin,
    PublishedRow,
    Store,
    leaderboard_path,
    pin_of,
    read_leaderboard,
    write_leaderboard,
)

RESULTS, FIGURES = Path("results"), Path("figures")
LEARNING = FIGURES / "learning"
_RUNS = (
    "paper",
    "sensitivity",
    "optimality",
    "flight_gap",
    "scale",
    "dynamic",
    "energy",
    "journal",
    "reach",
    "queues",
    "partial",
    "mission",
    "robustness",
)
_TABLES = ("", "_ranking", "_claims", "_gaps", "_left", "_wider", "_reach", "_curves")


def publish_leaderboards(*names: str) -> None:
    """Run the built-in algorithms on the pinned episodes, ship their rows, and draw the tables."""
    # All episodes run first. After a file has been written, they would record a modified commit.
    boards = {name: _measured_board(name) for name in names}
    for name, board in boards.items():
        write_leaderboard(board, name)
        word = f"+experiment={name}"
        files = publish(*run_sweep(expand(Composer(), [word]), f"jc5a {word}")).files
        (FIGURES / name).mkdir(parents=True, exist_ok=True)
        for path in files.values():
            if path.name.startswith("leaderboard") and path.suffix != ".tex":
                shutil.copy(path, FIGURES / name)


def _measured_board(name: str) -> Leaderboard:
    words, folder = [f"+experiment={name}"], RESULTS / name
    published = expand(Composer(), words).settings.published
    # As a plain sweep, which needs no published rows.
    words += ["figure=sweep", f"algorithm={','.join(published)}"]
    sweep = expand(Composer(), words)
    pins = _pins(sweep, name)
    results = load_results(Store(folder), run_sweep(sweep, " ".join(["jc5a", *words]))[1])
    if len(results.unfinished()):
        sys.exit(f"{folder}: some episodes failed; see jc5a report {folder}")
    rows = []
    for row in results.episodes().to_dict("records"):
        row.setdefault("scenario", next(iter(pins)))
        row["opening_cost_s"] = sum(results.records[row["key"]].slots["cost_s"][:OPENING_SLOTS])
        rows.append(PublishedRow.parse({key: row[key] for key in PublishedRow.model_fields}))
    made = max((each.provenance for each in results.records.values()), key=lambda it: it.finished)
    origin = made.model_dump(include={"machine", "versions", "commit", "finished"})
    return Leaderboard(**origin, styles=results.manifest.styles, pins=pins, rows=rows)


def _pins(sweep: Sweep, experiment: str) -> dict[str, Pin]:
    """The shipped pins, which today's episodes must meet. Only deleting the file makes new ones."""
    only = experiment.removeprefix("leaderboard_")  # A single scenario is not a swept key.
    points = {cell.point.get("scenario", only): cell.settings for cell in sweep.cells}
    pins = {name: pin_of(each.scenario, each.seeds) for name, each in points.items()}
    path = leaderboard_path(experiment)
    shipped = read_leaderboard(experiment).pins if path.exists() else pins
    if pins.keys() != shipped.keys() or any(
        pin.departures(shipped[name]) or shipped[name].departures(pin) for name, pin in pins.items()
    ):
        sys.exit(
            f"{path}: today's episodes are not the pinned ones. Delete it to start "
            "a new suite, whose numbers will not compare with those that papers cite."
        )
    return shipped


def collect_figures() -> None:
    """Copy each experiment's figure with its numbers, and redraw the learning curves."""
    for run in _RUNS:
        folder = RESULTS / run
        results = load_results(Store(folder))
        if len(results.unfinished()):
            sys.exit(f"{folder}: some episodes failed or are missing")
        episodes = results.episodes().drop(columns=["label", "reason", "key"])
        (FIGURES / run).mkdir(exist_ok=True)
        episodes.to_csv(FIGURES / run / f"{run}_episodes.csv", index=False, float_format="%.9g")
        for name in (experiment.entry.name for experiment in results.experiments):
            (FIGURES / name).mkdir(exist_ok=True)
            for path in (
                folder / f"{name}.pdf",
                folder / f"{name}.png",
                *(folder / "tables" / f"{name}{table}.csv" for table in _TABLES),
            ):
                if path.exists():
                    shutil.copy(path, FIGURES / name)
    styles = expand(Composer(), []).settings.styles
    save_figure(
        draw_learning(pd.read_csv(LEARNING / "learning.csv"), styles), LEARNING / "learning"
    )
