"""What the commands print. Progress shows only on a terminal, and text is never markup."""

import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from jc5a.envs import InputError


def say(message: str) -> None:
    """Tell the user something, on standard error so that results can be piped."""
    print(message, file=sys.stderr, flush=True)


def progress_bar(quiet: bool = False) -> Progress:
    """A bar that leaves nothing behind, and shows nothing when output goes to a file."""
    return Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True, markup=False),
        transient=True,
        refresh_per_second=2,
        disable=quiet or not sys.stderr.isatty(),
    )


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table. Piped, its lines are never wrapped."""
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 10_000
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def announce_compiling() -> None:
    """Explain the wait on a first run."""
    from jc5a.algorithms.core import is_compiled

    if not is_compiled():
        say("First run: compiling the solvers, which takes about half a minute, once.")


def writable_folder(name: str | Path, key: str) -> Path:
    """Create an output folder and prove that files can be made in it."""
    try:
        folder = Path(name).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{key}: cannot write to the folder {name}: {cause}") from None
    return folder
