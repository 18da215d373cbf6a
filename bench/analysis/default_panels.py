"""What an experiment's figure shows unless the user chooses."""

from jc5a.bench.analysis.catalogue import OPTIMAL, PANELS, PAPERS_PANELS, Quantity, quantities
from jc5a.bench.analysis.experiment import Experiment

PROOF_NOTE = (
    "Optimal placement is proven only at the positions that it chose and with the caches that it "
    "had: another flight path may cost less."
)

_PANELS_OF_KIND = {
    "dynamic": ("cost", "paired_cost", "acd", "late", "altitude", "rehomed"),
    "altitude": (*PAPERS_PANELS, "paired", "altitude", "highest_altitude"),
}
_PANELS_ALONG_A_SETTING = {"dynamic": ("cost", "paired_cost", "queue", "altitude")}


def shown_x(experiment: Experiment) -> str | None:
    """The swept key for the x axis. `None` means the scenario key with the most values."""
    tuned = experiment.entry.figure in ("convergence", *_PANELS_ALONG_A_SETTING)
    if experiment.view.x or experiment.axes or not tuned:
        return experiment.view.x
    return next(iter(experiment.entry.axes), None)


def shown_quantities(experiment: Experiment) -> list[Quantity]:
    """The panels, in order."""
    kind, offered = experiment.entry.figure, quantities(experiment.rows.columns)
    names: tuple[str, ...] = _PANELS_OF_KIND.get(kind, PANELS)
    if experiment.entry.axes and not experiment.axes:
        names = _PANELS_ALONG_A_SETTING.get(kind, names)
    if shows_optimal(experiment):
        names = (*names, "paired_optimal")
    return [offered[name] for name in experiment.view.metrics or names if name in offered]


def shows_optimal(experiment: Experiment) -> bool:
    """Whether both the algorithm `optimal` and another algorithm are shown."""
    optimal = set(experiment.named(OPTIMAL))
    return bool(optimal & {*experiment.algorithms}) and bool({*experiment.algorithms} - optimal)


def label_of(experiment: Experiment, name: str) -> str:
    """An algorithm's label for a figure, without the remark "not in the paper"."""
    return experiment.style(name).label.replace(" (not in the paper)", "")
