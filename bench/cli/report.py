"""`jc5a report`: rebuild a run's outputs from what is stored."""

from argparse import Namespace

from jc5a.bench.report import print_files, print_places, print_results, redraw


def run(arguments: Namespace) -> int:
    """Write the outputs again. This also works for an unfinished run or one with failures."""
    results = redraw(arguments.folder, arguments.settings, on_loaded=print_results)
    print_files(results)
    print_places(results)
    return 0
