"""The one error that bad input raises, and the wording of its messages."""

from collections.abc import Iterable
from difflib import get_close_matches

from pydantic import ValidationError


class InputError(ValueError):
    """Unusable input. The message names the file or key and the cause, in one line."""


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most resembles, if any."""
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause to end a message with: the likely intended word, or nothing."""
    match = closest(word, known)
    return f"; did you mean '{match}'?" if match else ""


def brief(value: object) -> str:
    """A value as a message may quote it: on one line and short."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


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
