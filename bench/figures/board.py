"""The leaderboard: its performance profile, beside the costs that give the places."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from jc5a.bench.analysis import Board, estimate, label_of, over_points, wrap
from jc5a.bench.figures.layout import caption, frame, label_style, new_figure
from jc5a.bench.figures.panels import bar_style
from jc5a.bench.figures.scales import signed_log_axis
from jc5a.bench.figures.style import PAGE_IN, line_style

_LINEAR_BELOW_PERCENT = 0.1
_CROWDED_PERCENT = 1e4
_MARKED_SHARES = (0.2, 0.5, 0.8)


def draw_board(board: Board) -> Figure:
    """The run's own algorithms have heavy lines."""
    joined, names = board.joined, [each.name for each in board.shown]
    figure = new_figure(PAGE_IN, max(2.8, 0.7 + 0.16 * len(names)))
    profile_axes, cost_axes = figure.subplots(1, 2, width_ratios=(3, 2))
    _draw_profile(profile_axes, board)
    _draw_costs(cost_axes, board)
    for letter, axes in zip("ab", figure.axes, strict=True):
        axes.set_title(f"({letter})", loc="left", y=1, pad=4)
    entries = [(Line2D([], [], **_look(board, name)), label_of(joined, name)) for name in names]
    note = (
        f"Suite {board.published.suite}. (a) is Dolan and Mor\u00e9's performance profile, in "
        "which an episode that failed or overran never counts. (b) is in the order of the places."
    )
    return frame(figure, entries, caption(joined, names, [note]))


def _look(board: Board, name: str) -> dict[str, Any]:
    heavy = {"linewidth": 2.0, "zorder": 3} if name in board.entrants else {}
    return line_style(board.joined.styles[name]) | heavy


def _draw_profile(axes: Axes, board: Board) -> None:
    above = 100 * (board.cost_ratios()[[each.name for each in board.shown]] - 1)
    end = 1.5 * float(np.max(above.to_numpy(), initial=1.0, where=np.isfinite(above.to_numpy())))
    for at, name in enumerate(above.columns):
        solved = np.sort(above[name][np.isfinite(above[name])])
        steps = np.unique([0.0, *solved, end])
        shares = np.searchsorted(solved, steps, side="right") / len(above)
        # At heights of its own, so that curves which coincide still show both markers.
        marked = np.searchsorted(shares, np.add(_MARKED_SHARES, 0.05 * (at % 4)) * shares[-1])
        look = _look(board, name) | {"markevery": marked.tolist()}
        axes.plot(steps, 100 * shares, drawstyle="steps-post", **look)
    axes.set(xlabel="Cost above the least on the episode (%)", ylabel="Episodes within that (%)")
    if board.joined.view.x_scale != "linear":
        signed_log_axis(axes, _LINEAR_BELOW_PERCENT, "x")
    axes.set(xlim=(-0.2 * _LINEAR_BELOW_PERCENT, end), ylim=(-2, 102))


def _draw_costs(axes: Axes, board: Board) -> None:
    joined, labels = board.joined, []
    for at, standing in enumerate(board.shown):
        labels.append(wrap(label_of(joined, standing.name), 26))
        if standing.place is None:
            continue
        percent = over_points(joined.paired(standing.name, "cost_s"))
        mean, half_width, _ = estimate(percent)
        reach = {
            "interval": [half_width, half_width],
            "minmax": [mean - percent.min(), percent.max() - mean],
            "none": [np.nan, np.nan],
        }[joined.view.bars]
        look = _look(board, standing.name) | bar_style(np.maximum(reach, 0)[:, None], "x")
        look["linestyle"] = "none"
        axes.errorbar([mean], [at], **look)
    axes.set_yticks(range(len(labels)), labels, **label_style(joined.view))
    for text, standing in zip(axes.get_yticklabels(), board.shown, strict=True):
        text.set_fontweight("bold" if standing.name in board.entrants else "normal")
    axes.set_ylim(len(labels) - 0.4, -0.6)
    words = f"Cost above {label_of(joined, joined.reference)}, paired (%)"
    axes.set_xlabel(wrap(words, 32), **label_style(joined.view))
    if joined.view.scale != "linear":
        signed_log_axis(axes, 1.0, "x")
        if axes.get_xlim()[1] > _CROWDED_PERCENT:
            axes.tick_params(axis="x", labelrotation=45)
