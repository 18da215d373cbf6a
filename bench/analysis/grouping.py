"""Sorting an experiment's episodes into variants and points."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from jc5a.bench.analysis.experiment import Experiment, describe
from jc5a.bench.analysis.label_text import split_mathematics
from jc5a.bench.analysis.variants import find_variants, is_setting, plain, variant_styles
from jc5a.bench.analysis.view import View
from jc5a.bench.config import Roles, Styles
from jc5a.bench.storage import EpisodeRecord, ExperimentEntry


def columns_of(entry: ExperimentEntry) -> dict[str, str]:
    """The column of each swept key."""
    columns = {key: key.removeprefix("scenario.") for key in entry.axes}
    # The count of tasks already has a column of that name.
    return columns | {key: key for key, name in columns.items() if name == "tasks"}


def arrange(
    entry: ExperimentEntry,
    episodes: pd.DataFrame,
    records: dict[str, EpisodeRecord],
    styles: Styles,
    roles: Roles,
    view: View,
    x: str | None = None,
) -> Experiment:
    """Group episodes. Swept algorithm settings other than `x` give variants. Others give points."""
    columns = columns_of(entry)
    axes = tuple(column for key, column in columns.items() if not is_setting(key) or key == x)
    names, variants = find_variants(
        entry.model_copy(update={"axes": tuple(key for key in entry.axes if key != x)})
    )
    points = [
        describe(
            {
                column: cell.sizes[column]
                if column in ("isds", "uavs", "slots")
                else plain(cell.point[key])
                for key, column in columns.items()
                if column in axes
            }
        )
        for cell in entry.cells
    ]
    own = {name: view.restyled(name, style) for name, style in styles.items()}
    looks = variant_styles(variants, own)
    looks = {name: view.restyled(name, style) for name, style in looks.items()}
    rows = episodes.assign(
        algorithm=[names[cell] for cell in episodes.index],
        label=[looks[names[cell]].label for cell in episodes.index],
        point=[points[cell] for cell in episodes.index],
    )
    rows = rows.drop_duplicates(["algorithm", "point", "seed"]).reset_index(drop=True)
    episodes = episodes.assign(label=[own[name].label for name in episodes["algorithm"]])
    styles = {**own, **looks}
    for style in styles.values() if view.math else ():
        split_mathematics(style.label)  # Refuses bad mathematics before anything is written.
    return Experiment(entry, axes, rows, records, styles, roles, variants, view, episodes)


def along(experiment: Experiment, x: str | None) -> Experiment:
    """Make the swept algorithm setting `x` an axis. An algorithm without it gives a flat line."""
    if x in experiment.entry.axes and x not in experiment.axes and is_setting(str(x)):
        return narrowed(experiment, experiment.episodes, x)
    return experiment


def narrowed(whole: Experiment, episodes: pd.DataFrame, x: str | None = None) -> Experiment:
    """The experiment with only some of its episodes."""
    styles = {
        name: style for name, style in whole.styles.items() if whole.variant(name).algorithm == name
    }
    return arrange(whole.entry, episodes, whole.records, styles, whole.roles, whole.view, x)


def like_with_like(experiment: Experiment) -> Iterator[Experiment]:
    """One experiment for each choice of the swept settings, with plain algorithm names."""
    whole = replace(experiment, view=View())
    keys = [key for key in whole.entry.axes if is_setting(key) and key not in whole.axes]
    choices = [{key: plain(cell.point[key]) for key in keys} for cell in whole.entry.cells]
    for choice in {str(each): each for each in choices or [{}]}.values():
        chosen = {
            name: whole.variant(name).algorithm
            for name in whole.algorithms
            if whole.variant(name).settings.items() <= choice.items()
        }
        rows = whole.rows[whole.rows["algorithm"].isin(chosen)]
        yield replace(
            whole,
            rows=rows.assign(algorithm=rows["algorithm"].map(chosen)),
            styles={algorithm: whole.styles[name] for name, algorithm in chosen.items()},
            variants={},
        )
