"""The look that all figures share: journal width, readable in grey, TrueType fonts."""

import io
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jc5a.bench.config import Style
from jc5a.bench.terminal import write_output

COLUMN_IN = 3.5
PAGE_IN = 7.16

_RC: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 4.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # A user's label stays text, dollar signs and all.
    "text.usetex": False,
}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Drawing(NamedTuple):
    """A figure and the end of its file name. One with no caption stays out of the report."""

    suffix: str
    figure: Figure
    caption: str | None


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function under the house style, leaving the user's own Matplotlib settings alone."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with mpl.rc_context(_RC), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            return function(*args, **kwargs)

    return wrapper


def line_style(style: Style) -> dict[str, Any]:
    """The keywords that draw an algorithm's line."""
    return {
        "color": style.colour,
        "marker": style.marker,
        "linestyle": style.line,
        "markerfacecolor": "none",
    }


def log_axis(axes: Axes, which: str) -> None:
    """Make an axis logarithmic, with plain numbers as ticks."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log"})
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 6 * low else range(1, 10)
    axis.set_major_locator(mpl.ticker.LogLocator(subs=steps))
    axis.set_major_formatter(mpl.ticker.FormatStrFormatter("%g"))
    axis.set_minor_formatter(mpl.ticker.NullFormatter())


def add_legend(figure: Figure, styles: Sequence[Style], columns: int) -> None:
    """One legend above all panels."""
    handles = [mpl.lines.Line2D([], [], **line_style(style)) for style in styles]
    legend = figure.legend(
        handles, ["-"] * len(styles), loc="outside upper center", ncols=columns, columnspacing=1.0
    )
    # Set afterwards, since Matplotlib would drop a label that starts with an underscore.
    for text, style in zip(legend.get_texts(), styles, strict=True):
        text.set_text(style.label)


@styled
def save_figure(figure: Figure, stem: Path) -> bytes:
    """Write `stem.pdf` and `stem.png`, and return the PNG."""
    for suffix, metadata in (("pdf", {"CreationDate": None}), ("png", None)):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=suffix, dpi=200, metadata=metadata)
        write_output(stem.with_name(f"{stem.name}.{suffix}"), buffer.getvalue())
        figure.set_layout_engine("none")  # Laying out again would take as long as drawing.
    return buffer.getvalue()
