"""Draw the README's figure from the CSV file of the ISD sweep. No experiment is run."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jc5a.bench.config import Composer, Style, expand
from jc5a.bench.figures.style import PAGE_IN, house_style, line_style, render

_PLOTS = (
    ("acd_s", 1.0, "(a) Average completion delay", "ACD (s)"),
    ("apr_hz", 1e-9, "(b) Average processing rate", "APR (GHz)"),
    ("aschr", 1.0, "(c) Use of the UAVs' caches", "ASCHR (tasks per cache unit)"),
)
_CURVES = {"lc": "all local", "ao": "all offloaded", "ebcc": "equal shares", "jc5a": ""}
_BAND = ("psca", "su", "ppo", "ddpg", "dutc")
"""The baselines whose curves are too close to J-C5A's curve to be drawn one by one."""
_PAPER_ISDS = 30


def _draw_metric(
    axes: Axes, sweep: pd.DataFrame, styles: Mapping[str, Style], metric: str, scale: float
) -> None:
    means, errors = (
        scale * sweep.pivot(index="isds", columns="algorithm", values=column)
        for column in (metric, f"{metric}_half_width")
    )
    for name, meaning in _CURVES.items():
        label = styles[name].label + (f" ({meaning})" if meaning else "")
        look = line_style(styles[name])
        look.update(linewidth=1.3, elinewidth=0.7)
        axes.errorbar(means.index, means[name], errors[name], label=label, **look)
    band = means[list(_BAND)]
    label = "Range of " + ", ".join(styles[name].label.split()[0] for name in _BAND)
    axes.fill_between(band.index, band.min(axis=1), band.max(axis=1), color="0.72", label=label)
    axes.set(xlabel="Number of ISDs", xticks=means.index)


def _draw_distance(axes: Axes, sweep: pd.DataFrame, styles: Mapping[str, Style]) -> None:
    rows = sweep[(sweep["isds"] == _PAPER_ISDS) & ~sweep["algorithm"].isin(["optimal", "random"])]
    for row in rows.sort_values("paired_optimal_percent", ascending=False).to_dict("records"):
        name, gap = row["algorithm"], row["paired_optimal_percent"]
        error = row["paired_optimal_percent_half_width"]
        label = "ILS (ours)" if name == "ils" else styles[name].label
        colour = "0.72" if name in _BAND else styles[name].colour
        axes.barh(label, gap, xerr=error, color=colour, error_kw={"linewidth": 0.7})
        text = f"{gap:.{2 if gap < 1 else 1 if gap < 10 else 0}f}".replace("-", "\N{MINUS SIGN}")
        axes.annotate(text, (gap + error, label), (3, 0), textcoords="offset points", va="center")
    axes.set_xscale("symlog", linthresh=1, linscale=0.6)
    axes.set_xticks([0, 1, 10, 100, 1000], ["0", "1", "10", "100", "1000"])
    axes.set(xlim=(0, 4000), xlabel="Cost above the optimal placement (%, log scale)")
    axes.set_title(f"(d) Distance to the optimum, {_PAPER_ISDS} ISDs", loc="left", fontsize=9.5)
    axes.grid(visible=False, axis="y")


def draw_readme_figure(figures: Path) -> None:
    """Write `readme/overview.png` in the folder of the published figures."""
    sweep = pd.read_csv(figures / "isd_sweep" / "isd_sweep.csv")
    styles = expand(Composer(), []).settings.styles
    with house_style():
        figure = Figure(figsize=(PAGE_IN, 5.4), layout="constrained")
        *plots, distance = figure.subplots(2, 2).flat
        for axes, (metric, scale, title, label) in zip(plots, _PLOTS, strict=True):
            _draw_metric(axes, sweep, styles, metric, scale)
            axes.set_ylabel(label)
            axes.set_title(title, loc="left", fontsize=9.5)
        _draw_distance(distance, sweep, styles)
        handles, labels = plots[0].get_legend_handles_labels()
        figure.legend(handles[::-1], labels[::-1], loc="outside upper center", ncols=3, fontsize=9)
        png = render(figure)["png"]
    (figures / "readme").mkdir(exist_ok=True)
    (figures / "readme" / "overview.png").write_bytes(png)


if __name__ == "__main__":
    draw_readme_figure(Path("figures"))
