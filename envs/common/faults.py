"""Formats an exception from a user's code for that user."""

import traceback
from bdb import BdbQuit
from pathlib import Path

from jc5a.envs.common.owners import is_ours, is_users, short_path

_MAX_TRACEBACK_CHARACTERS = 200_000


def one_line(error: BaseException) -> str:
    """The user's file and line, the exception's type and its message."""
    message = error.msg if isinstance(error, SyntaxError) else str(error)
    if isinstance(error, BdbQuit):
        message = "a breakpoint needs debug=true"
    return _printable(": ".join(filter(None, [_place(error), type(error).__name__, message])))


def whole_traceback(error: BaseException) -> str:
    """The traceback as Python prints it. A very long one is cut at its start."""
    return _printable("".join(traceback.format_exception(error)))[-_MAX_TRACEBACK_CHARACTERS:]


def _place(error: BaseException) -> str:
    """The deepest line in the user's code, or else the first line in an installed package."""
    lines = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno))
    lines = [(file, line) for file, line in lines if not file.startswith(("<frozen", "<string"))]
    users = [(file, line) for file, line in lines if is_users(Path(file).resolve())]
    installed = [
        (file, line)
        for file, line in lines
        if "site-packages" in file and "hydra" not in file and not is_ours(Path(file).resolve())
    ]
    return next((f"{short_path(file)}:{line}" for file, line in users[-1:] or installed[:1]), "")


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
