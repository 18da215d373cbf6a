"""Plotting a stored run on Matplotlib axes, in the Matplotlib style of the caller."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jc5a.bench.analysis import (
    TRAINING_SETTINGS,
    Experiment,
    Quantity,
    View,
    along,
    label_of,
    load_training,
    quantities,
    slices,
)
from jc5a.bench.api.selection import chosen_experiment
from jc5a.bench.api.validation import validation_episodes, warn_of_different_episodes
from jc5a.envs.common import InputError, brief, suggestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SETTINGS = (
    *("algorithms", "labels", "styles", "reference", "metrics"),
    *("x", "scale", "x_scale", "bars", "math"),
)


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
            `styles`, `reference`, `x`, `scale`, `x_scale`, `bars` and `math`. They work as in
            `jc5a report`, for example `algorithms=["jc5a", "su"]` or `bars="minmax"`. Any other
            keyword is a filter as for `load`, for example `isds=30`.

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

    part, shown = _along_one_key(_chosen(folder, run, keys, metric), metric)
    ax = _axes(ax)
    figures.draw_panel(ax, part, figures.panel_of(part, shown))
    if legend and part.axes:
        entries = figures.legend_entries(part, figures.drawn(part, shown.name))
        figures.add_legend(ax, entries, part.view.math)
    return ax


def plot_bars(
    folder: str | Path,
    metric: str = "cost_s",
    ax: "Axes | None" = None,
    *,
    run: str | None = None,
    legend: bool = True,
    **keys: Any,
) -> "Axes":
    """Plot a metric as bars, with one group per swept value and one bar per algorithm.

    Each bar is the mean over the seeds. By default, its error bar is the 95% confidence interval.
    Each algorithm has its own hatch, so the plot can be read in greyscale.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        metric: A metric, as for `plot_metric`.
        ax: The axes to draw on. By default, a new figure is created.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        legend: Whether to add a legend. With no sweep, the x axis names the algorithms instead.
        **keys: Display settings and filters, as for `plot_metric`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: In the same cases as `plot_metric`.
    """
    from jc5a.bench import figures

    part, shown = _along_one_key(_chosen(folder, run, keys, metric), metric)
    ax = _axes(ax)
    entries = figures.draw_bars(ax, part, figures.panel_of(part, shown))
    if legend and entries:
        figures.legend_above(ax, entries, part.view.math)  # Inside, it would hide some bars.
    return ax


def plot_parts(
    folder: str | Path,
    whole: str = "delay",
    ax: "Axes | None" = None,
    *,
    run: str | None = None,
    legend: bool = True,
    **keys: Any,
) -> "Axes":
    """Plot the parts of the delay or of the energy as stacked bars.

    Each algorithm has one bar for each point of the sweep. To keep only one point, add a filter
    such as `isds=30`. The error bar belongs to the total.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        whole: `"delay"` splits the average completion delay into its stages. `"energy"` splits the
            energy per slot among the ISDs, the UAVs and the base station.
        ax: The axes to draw on. By default, a new figure is created.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        legend: Whether to add a legend.
        **keys: Display settings and filters, as for `plot_metric`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the folder has no such run, if `whole` or a keyword is not valid, or if the
            filters do not select finished episodes of exactly one experiment.
    """
    from jc5a.bench import figures

    if whole not in figures.WHOLES:
        raise InputError(f"whole: should be 'delay' or 'energy', not {brief(whole)}")
    experiment, ax = _chosen(folder, run, keys), _axes(ax)
    entries = figures.draw_parts(ax, experiment, whole)
    if legend and entries:
        figures.legend_above(ax, entries)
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
        entries = figures.legend_entries(experiment, figures.drawn(experiment))
        figures.add_legend(ax, entries, experiment.view.math)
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
        figures.add_legend(ax, entries, experiment.view.math, loc="lower right")
    return ax


def plot_paths(
    folder: str | Path, ax: "Axes | None" = None, *, run: str | None = None, **keys: Any
) -> "Axes":
    """Draw a map of one episode, with the UAV paths, the ISDs and the base station.

    By default, the map shows the first algorithm with the first seed. To choose another episode,
    add filters such as `algorithm="su", seed=2`. On axes that were made with `projection="3d"`,
    the map also shows the altitudes.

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
    ax.set_title(
        f"{label_of(experiment, name)}, seed {seed}", **figures.label_style(experiment.view)
    )
    return ax


def plot_training(
    runs: str | Path | Sequence[str | Path] | Mapping[str, str | Path | Sequence[str | Path]],
    metric: str | None = None,
    ax: "Axes | None" = None,
    *,
    baselines: str | Path | Sequence[str] | Mapping[str, float] | None = None,
    smooth: int = 10,
    legend: bool = True,
    **keys: Any,
) -> "Axes":
    """Plot training curves, with one line per agent and a band over its training seeds.

    By default, the band goes from the minimum to the maximum over the seeds.

    Args:
        runs: A folder from `jc5a train`, a `monitor.csv` from stable-baselines3, or a folder that
            contains such logs. It can also be a list of those. To name the agents yourself, pass a
            dictionary such as `{"Mine": ["logs/a", "logs/b"]}`. Each log is then one training seed.
        metric: `"cost"`, `"acd"` or `"late"` for `jc5a train`, and `"reward"` or `"cost"` for
            `monitor.csv`. The default is the reward if all logs have it, and otherwise the cost.
        ax: The axes to draw on. By default, a new figure is created.
        baselines: The horizontal lines. For logs from `jc5a train`, pass names such as
            `["jc5a", "su"]`. Those algorithms then run on the agents' validation episodes. For a
            `monitor.csv`, pass the output folder of a run, which gives a line for each of its
            algorithms. A dictionary such as `{"Greedy": 18.2}` gives the values directly.
        smooth: The number of episodes in the moving average of a `monitor.csv`.
        legend: Whether to add a legend.
        **keys: The display settings `algorithms`, `labels`, `styles`, `scale`, `bars` and `math`.
            They work as in `jc5a report`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If a log or the baselines' run cannot be read, or if the metric or a keyword is
            not valid. Also if two unnamed runs have the same algorithm and training seed.
    """
    from jc5a.bench import figures

    for key in keys.keys() - TRAINING_SETTINGS:
        raise InputError(f"unknown key '{key}'{suggestion(key, TRAINING_SETTINGS)}")
    view = View.parse(keys | ({"metrics": metric} if metric else {}))
    training = load_training(runs, baselines, view, smooth, validation_episodes)
    warn_of_different_episodes(training.logs)
    ax = _axes(ax)
    entries = figures.draw_training(ax, training)
    if legend:
        figures.add_legend(ax, entries, view.math)
    return ax


def _chosen(
    folder: str | Path, run: str | None, keys: Mapping[str, Any], *metrics: str
) -> Experiment:
    return chosen_experiment(folder, run, {**keys, "metrics": metrics}, _SETTINGS)


def _along_one_key(experiment: Experiment, metric: str) -> tuple[Experiment, Quantity]:
    x = experiment.view.x
    (_, part), *others = slices(along(experiment, x), x)
    if others:
        raise InputError(f"more than one key is swept; choose a point, such as {others[0][0]}")
    if (shown := quantities(part.rows.columns).get(part.view.metrics[0])) is None:
        raise InputError(f"metric: the experiment {part.entry.name} has no metric '{metric}'")
    return part, shown


def _at_one_point(experiment: Experiment) -> Experiment:
    if len(experiment.points) > 1:
        raise InputError(f"the run has several points; choose one, such as {experiment.points[0]}")
    return experiment


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]
