"""What the terminal shows of a run."""

import sys
import textwrap

from jc5a.bench.analysis import (
    LARGE_GAP,
    LOOSE_BOUND_NOTE,
    OVERRUN_MARK,
    Results,
    board_of,
    proof_note,
)
from jc5a.bench.formatting import counted
from jc5a.bench.report import board_tables
from jc5a.bench.report.formats import Table
from jc5a.bench.report.significance import significance, tested
from jc5a.bench.report.tables import main_table
from jc5a.bench.terminal import say, show, show_table


def print_results(results: Results) -> None:
    """The rankings, and every failure."""
    for experiment in results.shown():
        board = board_of(experiment)
        if experiment.algorithms and (board is None or board.mismatches):
            table = main_table(experiment)
            show_table(experiment.entry.name, table.header, table.text_rows())
            if table.name == "ranking" and (points := len(experiment.points)) > 1:
                keys = " and ".join(experiment.axes)
                show(f"The ranking averages over the {points} points of the sweep of {keys}.\n")
        if board and board.shown:
            _print_with_note(board_tables.profile(board))
            _print_with_note(board_tables.standings(board, narrow=True))
        # Several own algorithms would fill the screen, so their table is only in the report.
        wanted = experiment.view.test or (board is None and len(tested(experiment)) == 1)
        if wanted and (table := significance(experiment)).rows:
            _print_with_note(table)
    episodes, unfinished = results.distinct(), results.unfinished()
    if any((each.ok["overruns"] > 0).any() for each in results.shown()):
        show(f"{OVERRUN_MARK} Overran an energy budget; see the column overruns.")
    for note in filter(None, dict.fromkeys(map(proof_note, results.shown()))):
        show(note)
    if "gap" in episodes:
        show("The gap at the chosen positions covers placement and shares, not the flight path.")
        if "flight_gap" in episodes:
            show("The gap over all flights also covers every move within each slot.")
        if (episodes["gap"] > LARGE_GAP).any():
            show(LOOSE_BOUND_NOTE)
    if warned := len(results.solver_warnings()):
        times = counted(warned, "time")
        say(f"warning: solvers fell short of full accuracy {times}; the report lists each.")
    for warning in results.warnings():
        say(f"warning: {warning}")
    failed = unfinished[unfinished["status"] != "missing"]
    if len(failed):
        columns = ["algorithm", "point", "seed", "status", "reason"]
        rows = [[str(cell) for cell in row] for row in failed[columns].to_numpy()]
        title = f"{counted(len(failed), 'episode')} failed. To try again, repeat the command."
        show_table(title, columns, rows)
    if missing := len(unfinished) - len(failed):
        show(f"Partial: {missing} of {len(episodes)} episodes have not been run.")


def _print_with_note(table: Table) -> None:
    """On a terminal the headings are broken, so that the rows fit into 80 columns."""
    broken = [textwrap.fill(name, 9, break_long_words=False) for name in table.header]
    show_table(table.title, broken if sys.stdout.isatty() else table.header, table.text_rows())
    show(f"{table.note}\n")


def print_files(results: Results) -> None:
    """Where the outputs went."""
    out = results.folders[-1]
    files = {
        "report": results.files.get("report.html"),
        "a row per episode": results.files.get("episodes.csv"),
        "figures, as PDF and PNG": out,
        "tables, as CSV and LaTeX": out / "tables",
        "slots and decisions": out / "export" if (out / "export").is_dir() else None,
        "a copy that later runs do not change": results.folders[0] if results.folders[1:] else None,
    }
    rows = [(what, str(path)) for what, path in files.items() if path]
    show_table("Files", ("what", "where"), rows)


def print_places(results: Results) -> None:
    """Print the place of each of the run's algorithms on the leaderboard."""
    for board in filter(None, map(board_of, results.experiments)):
        rows = board_tables.places(board).rows
        for label, result in rows:
            show(f"{label}: {result}")
        if not rows:
            show("Nothing was run. To rank your own algorithm, add the setting add=module.Class.")
