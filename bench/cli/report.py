"""`jc5a report`: rebuild a run's outputs from what is stored."""

from argparse import Namespace

from jc5a.bench.report import print_files, print_places, print_results, redraw


def run(arguments: Namespace) -> int:
    """Rebuild. A partial run, or one with failures, still gets its report."""
    results = redraw(arguments.folder, arguments.settings, on_loaded=print_results)
    print_files(results)
    print_places(results)
    return 0
