"""One panel of a stored run on a Matplotlib `ax`, in the caller's own style.

Keywords are the settings of `jc5a report`, as in `algorithms=["jc5a", "su"], bars="minmax"`, or
choose episodes by their columns, as in `isds=30`. Each function returns the axes.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jc5a.bench.analysis import (
    Experiment,
    View,
    along,
    label_of,
    load_results,
    narrowed,
    quantities,
    slices,
)
from jc5a.bench.api.selection import matching
from jc5a.bench.storage import open_run
from jc5a.envs import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SETTINGS = [
    name for name in View.model_fields if name not in ("metrics", "style", "inset", "caption")
]


def plot_metric(
    folder: str | Path,
    metric: str = "cost_s",
    ax: "Axes | None" = None,
    *,
    run: str | None = None,
    legend: bool = True,
    **keys: Any,
) -> "Axes":
    """A metric along the swept key: a column of `episodes.csv`, or `paired_` and a column."""
    from jc5a.bench import figures

    experiment = _chosen(folder, run, keys, metric)
    x = experiment.view.x
    (_, part), *others = slices(along(experiment, x), x)
    if others:
        raise InputError(f"more than one key is swept; choose a point, such as {others[0][0]}")
    ax, offered = _axes(ax), quantities(part.rows.columns)
    if (shown := offered.get(part.view.metrics[0])) is None:
        raise InputError(f"metric: the experiment {part.entry.name} has no '{metric}'")
    figures.draw_panel(ax, part, figures.panel_of(part, shown))
    if legend and part.axes:
        figures.add_legend(ax, figures.legend_entries(part, figures.drawn(part, shown.name)))
    return ax


def plot_slots(
    folder: str | Path,
    metric: str = "cost_s",
    ax: "Axes | None" = None,
    *,
    run: str | None = None,
    legend: bool = True,
    **keys: Any,
) -> "Axes":
    """A column of `load_slots` over time, at one point, as the mean over seeds."""
    from jc5a.bench import figures

    experiment, ax = _at_one_point(_chosen(folder, run, keys)), _axes(ax)
    figures.draw_slots(ax, experiment, metric)
    if legend:
        figures.add_legend(ax, figures.legend_entries(experiment, figures.drawn(experiment)))
    return ax


def plot_delays(
    folder: str | Path,
    ax: "Axes | None" = None,
    *,
    run: str | None = None,
    legend: bool = True,
    **keys: Any,
) -> "Axes":
    """The CDF of the tasks' delays at one point, over all seeds."""
    from jc5a.bench import figures

    experiment, ax = _at_one_point(_chosen(folder, run, keys)), _axes(ax)
    figures.draw_delays(ax, experiment)
    if legend:
        entries = figures.legend_entries(experiment, figures.drawn(experiment))
        figures.add_legend(ax, entries, loc="lower right")
    return ax


def plot_paths(
    folder: str | Path, ax: "Axes | None" = None, *, run: str | None = None, **keys: Any
) -> "Axes":
    """The UAVs' paths at one point; unless chosen, of the first algorithm on the first seed."""
    from jc5a.bench import figures

    experiment, ax = _at_one_point(_chosen(folder, run, keys)), _axes(ax)
    name, seed, key = experiment.ok.iloc[0][["algorithm", "seed", "key"]]
    figures.draw_map(ax, experiment.records[key], experiment.styles[name].colour)
    ax.set_title(f"{label_of(experiment, name)}, seed {seed}", parse_math=False)
    return ax


def _chosen(
    folder: str | Path, run: str | None, keys: Mapping[str, Any], *metrics: str
) -> Experiment:
    """The one experiment that the keywords leave."""
    settings = {key: value for key, value in keys.items() if key in _SETTINGS}
    where = {key: value for key, value in keys.items() if key not in _SETTINGS}
    if "algorithm" in where:  # Not a filter, since a paired panel still needs its reference.
        settings["algorithms"] = where.pop("algorithm")
    results = load_results(*open_run(folder, run), View.parse(settings | {"metrics": metrics}))
    kept, start, found = matching(results.episodes(), where, _SETTINGS).to_numpy(), 0, []
    for each in results.experiments:
        own, start = kept[start : start + len(each.episodes)], start + len(each.episodes)
        if own.any() and len((part := narrowed(each, each.episodes[own])).ok):
            found.append(part)
    if not found:
        raise InputError(f"{folder}: none of these episodes has finished")
    if len(found) > 1:
        names = ", ".join(each.entry.name for each in found)
        raise InputError(f"experiment: the run has several; choose one of {names}")
    return found[0]


def _at_one_point(experiment: Experiment) -> Experiment:
    if len(experiment.points) > 1:
        raise InputError(f"the run has several points; choose one, such as {experiment.points[0]}")
    return experiment


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]
