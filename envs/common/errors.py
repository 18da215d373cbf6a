"""The error and the warning for input, and helpers that build their messages."""

from collections.abc import Iterable
from difflib import get_close_matches

from pydantic import ValidationError


class InputError(ValueError):
    """A file, a setting or one of your own components cannot be used.

    The message is one line. It names the file or the key, and says what is wrong.
    """


class InputWarning(UserWarning):
    """A table was read, but perhaps not in the way that you meant.

    The message names the file, and says which setting removes the doubt. Each message appears
    only once in a process.
    """


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most resembles, if any."""
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A "did you mean" clause for the end of a message, or an empty string."""
    match = closest(word, known)
    return f"; did you mean '{match}'?" if match else ""


def brief(value: object) -> str:
    """A short form of a value, for quoting in a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as '1 row' or '2 rows'."""
    return f"{count} {noun}{'s' * (count != 1)}"


def explain(error: ValidationError, prefix: str = "") -> InputError:
    """Turn a validation report into one line about its first fault."""
    fault = error.errors(include_url=False)[0]
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if fault["type"] == "missing":
        cause = "is missing"
    elif not isinstance(fault["input"], dict):
        cause += f" (got {brief(fault['input'])})"
    return InputError(": ".join(filter(None, [(prefix + path).lstrip("."), cause])))
