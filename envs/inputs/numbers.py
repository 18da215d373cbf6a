"""Numbers as people type them: either decimal mark, and grouped thousands."""

import re
from collections.abc import Iterable

_PLAIN_CHARACTERS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'"})
# Full-width digits, as East Asian keyboards type them.
_PLAIN_CHARACTERS |= str.maketrans({chr(ord(each) + 0xFEE0): each for each in "0123456789.+-"})
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([ '{group}]\d{{3}})+)(\{mark}\d*)?([eE][+-]?\d+)?", re.ASCII
    )
    for mark, group in ((".", ","), (",", "."))
}


def parse_number(text: str, decimal_mark: str) -> float | None:
    """The number that `text` spells with this decimal mark, or `None`."""
    if text.isascii() and text.replace(decimal_mark, "", 1).isdecimal():
        return float(text.replace(",", "."))  # Most cells are this simple, and need no pattern.
    text = text if text.isascii() else text.translate(_PLAIN_CHARACTERS)
    if not _FORMS[decimal_mark].fullmatch(text):
        return None
    for separator in " '" + ("," if decimal_mark == "." else "."):
        text = text.replace(separator, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def proven_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that is a number with only one of the two."""
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark in _FORMS if parse_number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def reads_either_way(text: str) -> bool:
    """Whether a cell such as 1,234 could be about one or about a thousand."""
    return _EITHER_WAY.fullmatch(text.translate(_PLAIN_CHARACTERS)) is not None
