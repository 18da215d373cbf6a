"""Commands that a user can paste, into a POSIX shell or into cmd.exe."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w@+=:,./-]+", re.ASCII)
# At least one of the two shells interprets these characters even inside double quotes.
_NEVER_INERT = re.compile(r'["$`\\!%\n]')


def command_line(words: Iterable[str], windows: bool = os.name == "nt") -> str:
    """Join words into a command. Double quotes are preferred, because both shells accept them."""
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
