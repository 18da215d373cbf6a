"""What the commands print. Text is never read as markup."""

import codecs
import io
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from jc5a.envs.common import InputError, write_atomically

if TYPE_CHECKING:
    from rich.progress import Progress

_IN_ASCII = {"\u00b1": "+/-", "\u2020": "*", "\u2013": "-", "\u2212": "-", "\u00d7": "x"}
_SPELL_OUT = "jc5a.spell_out"
_MAX_SIBLINGS = 9
_PROGRESS_EVERY_S = 30.0


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(each) or ascii(each)[1:-1] for each in lacking), error.end


codecs.register_error(_SPELL_OUT, _spell_out)


def tolerate_any_encoding() -> None:
    """Make stdout and stderr write ASCII for characters that their encoding does not have."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)


def _printable(text: str, stream: TextIO) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL_OUT).decode(encoding)


def show(line: str) -> None:
    """Print a line of results."""
    print(_printable(line, sys.stdout), flush=True)


def say(message: str) -> None:
    """Tell the user something, on standard error so that results can be piped."""
    print(_printable(message, sys.stderr), file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """On a terminal, show a bar that disappears at the end. Otherwise print a line every 30 s."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True, markup=False),
        transient=True,
        refresh_per_second=2,
        disable=not sys.stderr.isatty(),
    )
    finished = threading.Event()

    def print_lines() -> None:
        while bar.disable and not finished.wait(_PROGRESS_EVERY_S):
            for task in bar.tasks:
                count = f"{task.completed:.0f} of {task.total:.0f}"
                elapsed = timedelta(seconds=round(task.elapsed or 0))
                say(f"{task.description}: {count} done after {elapsed}.")

    printer = threading.Thread(target=print_lines, daemon=True)
    printer.start()
    try:
        with nullcontext() if bar.disable else bar:  # An old Rich would print an empty line.
            yield bar
    finally:
        finished.set()
        printer.join()


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table. Piped, its lines are never wrapped."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    # Spelled out first, so that the columns still line up.
    title = _printable(title, sys.stdout)
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in header:
        table.add_column(_printable(name, sys.stdout), overflow="fold")
    for row in rows:
        table.add_row(*(_printable(cell, sys.stdout) for cell in row))
    width = None if sys.stdout.isatty() else 10_000
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def writable_folder(name: str | Path, key: str) -> Path:
    """Create an output folder, and check that files can be written in it."""
    try:
        folder = Path(name).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{key}: cannot write to the folder {name}: {cause}") from None
    return folder


def write_output(path: Path, content: str | bytes) -> Path | None:
    """Write a file that the user may have open, and return the path used, or `None`.

    Windows cannot replace a file that Excel or a PDF viewer holds. `a.csv` then goes to
    `a.new.csv`, with a warning.
    """
    marks = ("new", *(f"new{number}" for number in range(2, _MAX_SIBLINGS + 1)))
    for target in (path, *(path.with_suffix(f".{mark}{path.suffix}") for mark in marks)):
        try:
            write_atomically(target, content)
        except PermissionError:
            continue
        if target != path:
            say(f"warning: {path} is open in another program, or read-only; wrote {target.name}")
        return target
    say(f"warning: {path} was not written: permission denied. Is it open in another program?")
    return None
