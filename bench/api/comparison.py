"""The harness from Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from jc5a.bench.config import Composer, expand
from jc5a.bench.report import publish
from jc5a.bench.run import run_sweep
from jc5a.bench.run.jobs import capture
from jc5a.bench.terminal import say


def compare(
    *overrides: str,
    algorithms: Mapping[str, object] | None = None,
    config_dirs: Sequence[str | Path] = (),
) -> pd.DataFrame:
    """Run as the command line would with these overrides, and return the rows of `episodes.csv`.

    `algorithms` adds your own, by name: each a class, a function that makes an algorithm, or an
    instance, which is copied for each episode. Failed episodes are rows, not exceptions.
    Unusable input raises `jc5a.envs.InputError`.
    """
    live = {name: capture(name, each) for name, each in (algorithms or {}).items()}
    own = {name: each.config for name, each in live.items()}
    command = f"bench.compare({', '.join(map(repr, overrides))}) with {list(own)}"
    out, manifest = run_sweep(expand(Composer(config_dirs), overrides, own), command, live)
    results = publish(out, manifest)
    for warning in results.warnings():
        say(f"warning: {warning}")
    if failed := len(results.unfinished()):
        say(f"warning: {failed} episodes failed; see the columns status and reason")
    return results.episodes()
