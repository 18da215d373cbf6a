"""Commands that a user can paste, into a POSIX shell or into cmd.exe."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w@+=:,./-]+", re.ASCII)
# Inside double quotes, one shell or the other still reads these.
_NEVER_INERT = re.compile(r'["$`\\!%\n]')


def command_line(words: Iterable[str], windows: bool = os.name == "nt") -> str:
    """The words in double quotes where those serve both shells, and else in this system's way."""
    return " ".join(_quoted(word, windows) for word in words)


def _quoted(word: str, windows: bool) -> str:
    if _PLAIN.fullmatch(word.replace("\\", "/") if windows else word):
        return word
    if not _NEVER_INERT.search(word):
        return f'"{word}"'
    if not windows:
        return shlex.quote(word)
    # A doubled quote keeps cmd.exe inside the string. It expands %NAME% even there, but not ^%.
    pieces = (re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", piece) for piece in word.split("%"))
    return "^%".join(f'"{piece}"' for piece in pieces)
