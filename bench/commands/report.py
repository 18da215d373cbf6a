"""`bench report`: rebuild a run's outputs from what is stored."""

from argparse import Namespace

from jc5a.bench.report import print_summary, publish
from jc5a.bench.storage import Store
from jc5a.bench.terminal import writable_folder


def run(arguments: Namespace) -> int:
    """Rebuild. A partial run, or one with failures, still gets its report."""
    Store(arguments.folder).load_manifest()
    out = writable_folder(arguments.folder, "report")
    print_summary(out, publish(out))
    return 0
