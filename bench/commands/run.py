"""`bench`: run an experiment."""

import shlex
from argparse import Namespace

import yaml

from jc5a.bench.config import Composer, expand
from jc5a.bench.report import print_summary, publish
from jc5a.bench.running import run_sweep


def run(arguments: Namespace) -> int:
    """Run what is missing, publish, and return 1 if any episode failed."""
    sweep = expand(Composer(arguments.config_dir), arguments.overrides)
    if arguments.cfg:
        settings = sweep.grids[0].cells[0].settings.model_dump(mode="json", exclude={"styles"})
        print(yaml.safe_dump(settings, sort_keys=False, default_flow_style=None), end="")
        return 0
    folders = [word for folder in arguments.config_dir for word in ("--config-dir", folder)]
    out, manifest = run_sweep(
        sweep, shlex.join(["python", "-m", "bench", *folders, *arguments.overrides])
    )
    results = publish(out, manifest)
    print_summary(out, results)
    return int(len(results.unfinished()) > 0)
