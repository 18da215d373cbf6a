"""`jc5a runs`: list the runs that a folder keeps."""

from argparse import Namespace

from jc5a.bench.storage import open_run
from jc5a.bench.terminal import show, show_table
from jc5a.envs.common import command_line


def run(arguments: Namespace) -> int:
    """Print the runs, oldest first."""
    store, _ = open_run(arguments.folder)
    runs = store.describe_runs()
    rows = [
        (
            each.run + " (last)" * each.last,
            f"{each.started:%Y-%m-%d %H:%M}",
            f"{each.finished} of {each.episodes}",
            each.command,
        )
        for each in runs
    ]
    show_table(str(store.folder), ("run", "date", "episodes ok", "command"), rows)
    words = ["jc5a", "report", str(store.folder), f"run={runs[0].run}"]
    show(f"To write the report of a run again: {command_line(words)}")
    return 0
