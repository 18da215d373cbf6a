"""What an experiment's figure shows unless the user chooses."""

import pandas as pd

from jc5a.bench.analysis.catalogue import OPTIMAL, PANELS, PAPERS_PANELS, Quantity, quantities
from jc5a.bench.analysis.experiment import Experiment

_PROOF_NOTE = (
    "Optimal placement is proven only at the positions that it chose and with the caches that it "
    "had: another flight path may cost less."
)
_ONE_SLOT_NOTE = (
    "With queues, a proof or a bound holds for one slot only. An algorithm that looks ahead can "
    "cost less over the episode."
)
LARGE_GAP = 0.2
LOOSE_BOUND_NOTE = (
    "A large gap can also mean a loose bound. The bound is often loose with tight budgets, and "
    "with partial offloading or power control if energy has a price."
)

_PANELS_OF_KIND = {
    "queues": ("cost", "paired_cost", "acd", "p99", "late", "backlog"),
    "partial": ("cost", "paired_cost", "acd", "late", "offloaded", "isd_energy"),
    "costs": ("cost", "paired_cost", "late", "acd", "paired", "energy"),
    "dynamic": ("cost", "paired_cost", "acd", "late", "altitude", "rehomed"),
    "altitude": (*PAPERS_PANELS, "paired", "altitude", "highest_altitude"),
}
_PANELS_ALONG_A_SETTING = {
    "dynamic": ("cost", "paired_cost", "queue", "altitude"),
    "queues": ("paired_cost", "acd", "backlog", "largest_backlog"),
}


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
    if kind == "front" and experiment.axes == ("isd_energy_weight",):
        names = (*names, "isd_energy")
    if shows_optimal(experiment) and kind != "queues":  # There, `optimal` is the reference.
        names = (*names, "paired_optimal")
    return [offered[name] for name in experiment.view.metrics or names if name in offered]


def chosen_metrics(experiment: Experiment, paired: bool = False) -> list[Quantity]:
    """The metrics that the user chose. Without `paired`, a difference stands for its metric."""
    offered = quantities(experiment.rows.columns)
    chosen = [offered[name] for name in experiment.view.metrics if name in offered]
    return chosen if paired else list(dict.fromkeys(offered[each.column] for each in chosen))


def shows_optimal(experiment: Experiment) -> bool:
    """Whether both the algorithm `optimal` and another algorithm are shown."""
    optimal = set(experiment.named(OPTIMAL))
    return bool(optimal & {*experiment.algorithms}) and bool({*experiment.algorithms} - optimal)


def has_queues(episodes: pd.DataFrame) -> bool:
    """Whether any of these episodes had queues."""
    return "waiting_s" in episodes and bool(episodes["mean_backlog_s"].notna().any())


def proof_note(experiment: Experiment) -> str:
    """What the proofs and bounds in an experiment do not cover. It is empty if there are none."""
    notes = [_PROOF_NOTE] if shows_optimal(experiment) else []
    proofs = experiment.ok.reindex(columns=["gap", "info_proven_ratio"])
    if notes and (unproven := 1 - proofs["info_proven_ratio"].mean()) > 0.01:
        notes.append(f"In {unproven:.0%} of the slots, the search found no proof.")
    if has_queues(experiment.ok) and proofs.notna().to_numpy().any():
        notes.append(_ONE_SLOT_NOTE)
    return " ".join(notes)


def label_of(experiment: Experiment, name: str) -> str:
    """An algorithm's label for a figure, without the remark "not in the paper"."""
    return experiment.style(name).label.replace(" (not in the paper)", "")
