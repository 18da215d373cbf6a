"""Plotting a stored run on Matplotlib axes, in the Matplotlib style of the caller."""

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
    """Plot a metric against the swept key, with one line per algorithm.

    Each marker is the mean over the seeds. By default, its bar is the 95% confidence interval.
    If the run has no sweep, the plot has one marker per algorithm. The plot uses your current
    Matplotlib style.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        metric: A metric of `episodes.csv`, such as `"cost_s"` or `"acd_s"`. With the prefix
            `paired_`, as in `"paired_cost_s"`, the plot shows the difference from the reference
            algorithm on the same seeds.
        ax: The axes to draw on. By default, a new figure is created.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        legend: Whether to add a legend.
        **keys: Display settings and filters. The display settings are `algorithms`, `labels`,
            `styles`, `reference`, `x`, `scale`, `x_scale` and `bars`. They work as in `jc5a
            report`, for example `algorithms=["jc5a", "su"]` or `bars="minmax"`. Any other keyword
            is a filter as for `load`, for example `isds=30`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the folder has no such run, if the metric or a keyword is not valid, or if no
            selected episode has finished. Also if the filters leave more than one experiment or
            more than one swept scenario key.

    Examples:
        >>> import tempfile
        >>> from matplotlib.figure import Figure
        >>> from jc5a import bench
        >>> settings = ["algorithm=lc", "scenario.isds=3,5", "scenario.slots=2", "seeds=1"]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = bench.compare(*settings, "hydra/launcher=basic", f"out={folder}")
        ...     ax = bench.plot_metric(folder, "acd_s", ax=Figure().subplots())
        >>> ax.get_xlabel(), ax.get_ylabel()
        ('Number of ISDs', 'Average completion delay (s)')
    """
    from jc5a.bench import figures

    experiment = _chosen(folder, run, keys, metric)
    x = experiment.view.x
    (_, part), *others = slices(along(experiment, x), x)
    if others:
        raise InputError(f"more than one key is swept; choose a point, such as {others[0][0]}")
    ax, offered = _axes(ax), quantities(part.rows.columns)
    if (shown := offered.get(part.view.metrics[0])) is None:
        raise InputError(f"metric: the experiment {part.entry.name} has no metric '{metric}'")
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
    """Plot a metric against the time slot, with one line per algorithm.

    Each line is the mean over the seeds. By default, its band is the 95% confidence interval.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        metric: A column of `load_slots`, such as `"cost_s"` or `"uav_energy_j"`.
        ax: The axes to draw on. By default, a new figure is created.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        legend: Whether to add a legend.
        **keys: Display settings and filters, as for `plot_metric`. If the run has a sweep, the
            filters must select one point, as `isds=30` does.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the folder has no such run, if the metric or a keyword is not valid, or if
            the filters do not select finished episodes at exactly one point of one experiment.
    """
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
    """Plot the cumulative distribution (CDF) of the task delays, with one line per algorithm.

    Each line covers the tasks of all seeds. The delays are in seconds.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        ax: The axes to draw on. By default, a new figure is created.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        legend: Whether to add a legend.
        **keys: Display settings and filters, as for `plot_metric`. If the run has a sweep, the
            filters must select one point, as `isds=30` does.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the folder has no such run, if a keyword is not valid, or if the filters do
            not select finished episodes at exactly one point of one experiment. Also if an episode
            was stored without the delays of its tasks.
    """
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
    """Draw a map of one episode, with the UAV paths, the ISDs and the base station.

    By default, the map shows the first algorithm with the first seed. To choose another episode,
    add filters such as `algorithm="su", seed=2`.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        ax: The axes to draw on. By default, a new figure is created.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        **keys: Display settings and filters, as for `plot_metric`. If the run has a sweep, the
            filters must select one point, as `isds=30` does.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the folder has no such run, if a keyword is not valid, or if the filters do
            not select finished episodes at exactly one point of one experiment.
    """
    from jc5a.bench import figures

    experiment, ax = _at_one_point(_chosen(folder, run, keys)), _axes(ax)
    name, seed, key = experiment.ok.iloc[0][["algorithm", "seed", "key"]]
    figures.draw_map(ax, experiment.records[key], experiment.styles[name].colour)
    ax.set_title(f"{label_of(experiment, name)}, seed {seed}", parse_math=False)
    return ax


def _chosen(
    folder: str | Path, run: str | None, keys: Mapping[str, Any], *metrics: str
) -> Experiment:
    """The experiment that the filters select. There must be exactly one."""
    settings = {key: value for key, value in keys.items() if key in _SETTINGS}
    where = {key: value for key, value in keys.items() if key not in _SETTINGS}
    if "algorithm" in where:  # Not a filter: a paired plot also needs the reference algorithm.
        settings["algorithms"] = where.pop("algorithm")
    results = load_results(*open_run(folder, run), View.parse(settings | {"metrics": metrics}))
    kept, start, found = matching(results.episodes(), where, _SETTINGS).to_numpy(), 0, []
    for each in results.experiments:
        own, start = kept[start : start + len(each.episodes)], start + len(each.episodes)
        if own.any() and len((part := narrowed(each, each.episodes[own])).ok):
            found.append(part)
    if not found:
        raise InputError(f"{folder}: none of these episodes has finished; load() shows why")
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
