"""`jc5a report`: rebuild a run's outputs from what is stored."""

from argparse import Namespace

from jc5a.bench.analysis import is_training
from jc5a.bench.report import print_files, print_places, print_results, redraw
from jc5a.bench.terminal import show


def run(arguments: Namespace) -> int:
    """Write the outputs again. This also works for an unfinished run or one with failures."""
    if is_training(arguments.folder):
        from jc5a.bench import api  # It loads the algorithms, which other reports do not need.

        out = api.redraw(arguments.folder, *arguments.settings)
        show(f"Wrote {out / 'training_curve'}.pdf, .png and .csv.")
        return 0
    results = redraw(arguments.folder, arguments.settings, on_loaded=print_results)
    print_files(results)
    print_places(results)
    return 0
