"""One metric, with a row per algorithm and a column per swept value."""

import math
from collections.abc import Iterator

from jc5a.bench.analysis import (
    Estimate,
    Experiment,
    Quantity,
    along,
    chosen_metrics,
    estimate,
    label_of,
    shown_x,
    slices,
)
from jc5a.bench.formatting import number_text
from jc5a.bench.report.formats import Table
from jc5a.bench.storage import OWN_PREFIX

_HIGHEST_IS_BEST = ("apr_hz", "aschr", "hit_ratio", "battery_left_j")


def sweep_tables(experiment: Experiment) -> Iterator[Table]:
    """A table for each metric that the user chose, and for each value of a second swept key."""
    x, metrics = shown_x(experiment), chosen_metrics(experiment, paired=True)
    own = [shown for shown in metrics if shown.column.startswith(OWN_PREFIX)]
    for shown in metrics:
        usual = "highest" if shown.column in _HIGHEST_IS_BEST else "lowest"
        best = (experiment.view.best if shown in (own or metrics) else None) or usual
        for index, (title, part) in enumerate(slices(along(experiment, x), x)):
            if part.axes:
                yield _table(part, shown, best, index, title)


def _table(experiment: Experiment, shown: Quantity, best: str, index: int, where: str) -> Table:
    # These need Matplotlib.
    from jc5a.bench.figures import abscissa, axis_label, file_suffix, panel_of

    panel, x, view = panel_of(experiment, shown), abscissa(experiment), experiment.view
    order = x.places.argsort()
    cells = []
    for name in experiment.algorithms:
        values, rows = panel.values(experiment, name), experiment.rows_of(name)
        # A mean over fewer seeds than the other rows could win by chance.
        values = values.assign(**dict.fromkeys(rows["point"][rows["status"] != "ok"], math.nan))
        cells.append([estimate(values.iloc[:, at]) for at in order])
    sizes = [abs(cell.mean) for row in cells for cell in row if 1e-4 < abs(cell.mean) < math.inf]
    decimals = min(
        max(2 - math.floor(math.log10(min(sizes, default=1))), 0), 2 if shown.paired else 4
    )
    bold = {
        (row, column)
        for column, values in enumerate(zip(*cells, strict=True), 1)
        for row in _best_rows(values, best == "highest", decimals)
    }
    with_intervals = view.bars != "none"
    interval = ", with its 95% confidence interval" if with_intervals else ""
    note = (
        f"Each value is a mean over the seeds{interval}. The {best} mean of each column is bold. "
        "Bold does not mean a significant difference."
    )
    swept = experiment.rows.drop_duplicates("point")[experiment.axes[0]].to_numpy()[order]
    return Table(
        f"sweep_{shown.name}{file_suffix(index, where)}",
        ", ".join(filter(None, [panel.label, where])),
        note,
        ["Algorithm", *_headings(swept.tolist())],
        [
            [label_of(experiment, name), *(cell if with_intervals else cell.mean for cell in row)]
            for name, row in zip(experiment.algorithms, cells, strict=True)
        ],
        bold=frozenset(bold),
        decimals=decimals,
        spanner=axis_label(experiment.axes[0]),
    )


def _headings(values: list[object]) -> list[str]:
    return [
        value if isinstance(value, str) else f"{value:.12g}".replace("-", "\u2212")
        for value in values
    ]


def _best_rows(column: tuple[Estimate, ...], highest: bool, decimals: int) -> list[int]:
    """The rows that print the best mean. A reader could not tell them apart."""
    means = [cell.mean for cell in column if not math.isnan(cell.mean)]
    best = number_text((max if highest else min)(means), decimals) if means else None
    return [at for at, cell in enumerate(column) if number_text(cell.mean, decimals) == best]
