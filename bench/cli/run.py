"""`jc5a`: run an experiment."""

import threading
from argparse import Namespace
from contextlib import suppress
from importlib import import_module

import yaml

from jc5a.bench.config import Composer, Sweep, expand
from jc5a.envs.common import InputError, command_line

_FOR_TABLES = ("pandas", "jinja2", "rich.table")
_FOR_FIGURES = (
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "fontTools.subset",
)


def run(arguments: Namespace) -> int:
    """Run the missing episodes and write the outputs. Return 1 if any episode failed."""
    sweep = expand(Composer(arguments.config_dir), arguments.overrides)
    settings = sweep.settings
    if arguments.cfg:
        plain = settings.model_dump(mode="json", exclude={"styles"})
        print(yaml.safe_dump(plain, sort_keys=False, default_flow_style=None), end="")
        return 0
    from jc5a.bench.run import run_sweep

    folders = [word for folder in arguments.config_dir for word in ("--config-dir", folder)]
    command = command_line(["python", "-m", "jc5a", *folders, *arguments.overrides])
    libraries = _FOR_TABLES if _is_rerun(sweep, command) else _FOR_TABLES + _FOR_FIGURES
    # This process is idle while the workers run, so it imports meanwhile, except when debugging.
    importer = threading.Thread(target=_import_all, args=() if settings.debug else libraries)
    importer.start()
    try:
        out, manifest = run_sweep(sweep, command)
    finally:
        importer.join()
    from jc5a.bench.report import print_files, print_places, print_results, publish

    results = publish(out, manifest, on_loaded=print_results)
    print_files(results)
    print_places(results)
    return int(len(results.unfinished()) > 0)


def _is_rerun(sweep: Sweep, command: str) -> bool:
    """Whether this command has run in this folder before. Its figures may then exist already."""
    from jc5a.bench.storage import Store

    with suppress(InputError, OSError, RuntimeError, ValueError):  # The run reports these.
        return any(each.manifest.command == command for each in Store(sweep.out).runs.all())
    return False


def _import_all(*names: str) -> None:
    for name in names:
        with suppress(Exception):  # It is imported again where it is used, and fails there.
            import_module(name)
