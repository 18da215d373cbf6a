"""One colour, marker and label per algorithm, everywhere."""

import zlib
from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from jc5a.envs.common import Model

_SPARE_COLOURS = ("#E7298A", "#1B7837", "#2166AC", "#A6A600", "#008B8B", "#7F0000", "#FF7F00")
_SPARE_MARKERS = "Xdp8H123"


class Style(Model):
    """How one algorithm is drawn and named."""

    label: str
    colour: str = Field(pattern="^#[0-9A-Fa-f]{6}$")
    marker: str = Field(pattern=r"^[.ov^<>1-48spP*hH+xXDd]$")
    line: Literal["solid", "dashed", "dashdot", "dotted"] = "solid"


Styles = Mapping[str, Style]


def style_for(name: str, styles: Styles) -> Style:
    """An algorithm's style. One without its own gets the same spare one everywhere."""
    number = zlib.crc32(name.encode())
    colour, marker = (spare[number % len(spare)] for spare in (_SPARE_COLOURS, _SPARE_MARKERS))
    return styles.get(name) or Style(label=name, colour=colour, marker=marker)
