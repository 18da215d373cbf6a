"""One colour, marker and label per algorithm, everywhere."""

import zlib
from collections.abc import Collection, Mapping
from itertools import chain, count
from typing import Literal

from pydantic import Field

from jc5a.envs.common import Model

CONTROLS = ("random",)
"""These appear only in the tables, because they would stretch the axes of a figure."""
BEYOND_THE_PAPER = ("ils",)
"""These are not from the paper, so the paper's three panels leave them out."""

_SPARE_COLOURS = ("#E7298A", "#1B7837", "#2166AC", "#A6A600", "#008B8B", "#7F0000", "#FF7F00")
_SPARE_MARKERS = "Xdp8H123"
# In print, the octagon and the hexagon look like J-C5A's circle, and the orange like its colour.
_CLEAR_COLOURS = _SPARE_COLOURS[:-1]
_CLEAR_MARKERS = "Xdp1234"


class Style(Model):
    """How one algorithm is drawn and named. `style_for` fills in what is left empty."""

    label: str = ""
    colour: str = Field(default="", pattern="^#[0-9A-Fa-f]{6}$|^$")
    marker: str = Field(
        default="", pattern=r"^([.ov^<>1-48spP*hH+xXDd]|n\d{1,5})?$", coerce_numbers_to_str=True
    )
    """Matplotlib's, or `n7` for the numeral 7."""
    line: Literal["solid", "dashed", "dashdot", "dotted"] = "solid"

    def overlaid(self, other: "Style") -> "Style":
        """This style with whatever `other` states."""
        stated = other.model_dump(exclude_unset=True)
        return self.model_copy(update={key: value for key, value in stated.items() if value})


Styles = Mapping[str, Style]


def style_for(name: str, styles: Styles) -> Style:
    """An algorithm's style. Missing fields get spare values that depend only on the name."""
    number = zlib.crc32(name.encode())
    colour, marker = (spare[number % len(spare)] for spare in (_SPARE_COLOURS, _SPARE_MARKERS))
    return Style(label=name, colour=colour, marker=marker).overlaid(styles.get(name, Style()))


def free_marker(taken: Collection[str]) -> str:
    """A marker that is neither taken nor a built-in algorithm's. Numerals follow the shapes."""
    numerals = (f"n{number}" for number in count(1))
    return next(marker for marker in chain(_CLEAR_MARKERS, numerals) if marker not in taken)


def told_apart(styles: Styles) -> dict[str, Style]:
    """Complete the styles, so that spare markers differ, and spare colours too if possible."""
    whole = {name: style_for(name, styles) for name in styles}
    for name in reversed(whole.copy()):
        style, spare = whole[name], style_for(name, {})
        others = [each for other, each in whole.items() if other != name]
        markers, colours = {each.marker for each in others}, {each.colour for each in others}
        marker, colour = style.marker, style.colour
        if marker == spare.marker and (marker in markers or marker not in _CLEAR_MARKERS):
            marker = free_marker(markers)
        if colour == spare.colour and (colour in colours or colour not in _CLEAR_COLOURS):
            colour = next((each for each in _CLEAR_COLOURS if each not in colours), colour)
        whole[name] = style.model_copy(update={"marker": marker, "colour": colour})
    return whole
