"""The look that all figures share: journal width, readable in grey, TrueType fonts."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextPath

from jc5a.bench.config import Style
from jc5a.bench.terminal import write_output
from jc5a.envs.common import InputError, suggestion

COLUMN_IN = 3.5
PAGE_IN = 7.16
DPI = 200
CURVE_LOOKS = (
    ("#000000", "solid"),
    ("#D55E00", "dashed"),
    ("#0072B2", "dashdot"),
    ("#009E73", "dotted"),
    ("#CC79A7", "solid"),
)
"""Colours and dashes for curves that are not algorithms."""

_RC: dict[Any, Any] = {
    "font.size": 8,
    "hatch.linewidth": 0.4,
    "axes.titlesize": 8,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 4.5,
    "lines.markeredgewidth": 0.8,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.9",
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# A size of 0 lets each figure choose its own. Only a user's file overrides these keys.
_SIZE: dict[Any, Any] = {"figure.figsize": (0, 0), "figure.dpi": DPI, "savefig.dpi": "figure"}
_LIMITS = {"figure.figsize": (1, 30), "figure.dpi": (30, 1200), "savefig.dpi": (30, 1200)}
_WHATEVER_THE_STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": False,
    "figure.autolayout": False,
    "pdf.fonttype": 42,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
}
_CJK_FONTS = ("Microsoft YaHei", "PingFang SC", "Hiragino Sans GB", "Noto Sans CJK JP")
_STYLE_LINE = re.compile(r'\s*([^#:\s]+)\s*:((?:"[^"]*"|[^#])*)')

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Drawing(NamedTuple):
    """A figure and the end of its file name. One with no caption stays out of the report."""

    suffix: str
    figure: Figure
    caption: str | None


def file_suffix(index: int, point: str) -> str:
    """The part of a file's name that tells one point of a sweep from the others."""
    return f"_{index}_" + re.sub(r"[^\w=.-]+", "_", point)[-60:] if point else ""


@contextmanager
def house_style(sheets: Sequence[str] = (), math: bool = False) -> Iterator[None]:
    """Apply our style and then the user's style sheets. Global settings are restored afterwards."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = {"font.family": ["sans-serif", *(name for name in _CJK_FONTS if name in installed)]}
    chosen = list(map(_style_sheet, sheets))
    files = [sheet for sheet in chosen if not isinstance(sheet, str)]
    size = _SIZE | {key: sheet[key] for sheet in files for key in _SIZE if key in sheet}
    # Without `math`, a user's label stays text, dollar signs and all.
    layers = ["default", _RC, fonts, *chosen, size, _WHATEVER_THE_STYLE, {"text.parse_math": math}]
    with mpl.style.context(layers), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|.*[_ ]layout not applied")
        yield


def _style_sheet(name: str) -> Any:
    """One of Matplotlib's styles, or a file's. Matplotlib itself would fetch a URL too."""
    if name == "default" or name in mpl.style.library:
        return name
    try:
        lines = Path(name).expanduser().read_text(encoding="utf-8-sig").splitlines()
    except (OSError, ValueError, RuntimeError):
        known = mpl.style.available
        hint = suggestion(name, known) or f"; choose from {', '.join(known)}"
        raise InputError(
            f"style: '{name}' is not a Matplotlib style or a text file{hint}"
        ) from None
    sheet: Any = mpl.RcParams()
    for number, line in enumerate(lines, 1):
        # Colours belong to the algorithms, and Matplotlib would evaluate a cycle as Python.
        if (match := _STYLE_LINE.match(line)) and match[1] != "axes.prop_cycle":
            try:
                sheet.update({match[1]: match[2].strip().strip('"')})
            except (KeyError, ValueError) as error:
                raise InputError(f"style: {name}, line {number}: {error.args[0]}") from None
    for key, (least, most) in _LIMITS.items():
        values = np.ravel(sheet.get(key, [])).tolist()
        if not all(each == "figure" or least <= each <= most for each in values):
            raise InputError(f"style: {name}: {key} should be between {least} and {most}")
    return sheet


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function under the house style."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with house_style():
            return function(*args, **kwargs)

    return wrapper


def line_style(style: Style) -> dict[str, Any]:
    """The keywords that draw an algorithm's line."""
    look = {"color": style.colour, "linestyle": style.line}
    if style.marker.startswith("n"):
        return look | {"marker": _numeral(style.marker[1:]), "markeredgewidth": 0, "markersize": 6}
    if style.marker in ("1", "2", "3", "4"):  # Three thin strokes, easily lost at the usual size.
        return look | {"marker": style.marker, "markeredgewidth": 1.2, "markersize": 8}
    # The spare shapes are filled, which sets a user's algorithm off from their hollow look-alikes.
    face = style.colour if style.marker in "Xdp8" else "none"
    return look | {"marker": style.marker, "markerfacecolor": face}


@cache
def _numeral(digits: str) -> Outline:
    text = TextPath((0, 0), digits, usetex=False)
    return Outline(np.asarray(text.vertices) - text.get_extents().get_points().mean(0), text.codes)


def render(figure: Figure) -> dict[str, bytes]:
    """The figure as `pdf` and as `png`."""
    files = {}
    for suffix, metadata in (("png", None), ("pdf", {"CreationDate": None})):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=suffix, metadata=metadata)
        files[suffix] = buffer.getvalue()
        figure.set_layout_engine(None)  # Laying out again would take as long as drawing.
    return files


@styled
def save_figure(figure: Figure, stem: Path) -> bytes:
    """Write `stem.pdf` and `stem.png`, and return the PNG."""
    files = render(figure)
    for suffix, content in files.items():
        write_output(stem.with_name(f"{stem.name}.{suffix}"), content)
    return files["png"]
