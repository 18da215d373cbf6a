"""Running a comparison from Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from jc5a.bench.config import Composer, expand
from jc5a.bench.formatting import counted
from jc5a.bench.report import publish
from jc5a.bench.run import run_sweep
from jc5a.bench.run.jobs import capture
from jc5a.bench.terminal import say


def compare(
    *overrides: str,
    algorithms: Mapping[str, object] | None = None,
    config_dirs: Sequence[str | Path] = (),
) -> pd.DataFrame:
    """Run algorithms on the same seeds, and return one row of results per episode.

    This function does the same as the `jc5a` command. It writes tables, figures and a report to
    the output folder `out`. It reuses the episodes that are already stored in that folder.

    Args:
        *overrides: Settings in the form `"key=value"`, exactly as on the command line. Examples are
            `"algorithm=jc5a,su"`, `"scenario.isds=10,20"` and `"+experiment=isd_sweep"`. Values
            that are separated by commas make a sweep.
        algorithms: Your own algorithms, which run in addition to those that `overrides` selects.
            Each key is the name that the tables will show. Each value is a class, a function that
            returns an algorithm, or an object with a method `decide(slot)`. An object is copied for
            each episode.
        config_dirs: Folders with your own config files, as for `--config-dir`.

    Returns:
        The table that is also written to `episodes.csv`. `load` describes its main columns. A
        failed episode raises no exception. Its row has a `status` other than `"ok"`, and the column
        `reason` says what happened.

    Raises:
        InputError: If a setting, an input file or an algorithm cannot be used. This is checked
            before any episode starts.

    Examples:
        Run local computing (`lc`) with 3 ISDs and with 5 ISDs:

        >>> import tempfile
        >>> from jc5a import bench
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     episodes = bench.compare(
        ...         "algorithm=lc",
        ...         "scenario.isds=3,5",
        ...         "scenario.slots=2",
        ...         "seeds=1",
        ...         "hydra/launcher=basic",
        ...         f"out={folder}",
        ...     )
        >>> episodes[["algorithm", "isds", "seed", "status", "acd_s"]].round(2)
          algorithm  isds  seed status  acd_s
        0        lc     3     0     ok   1.00
        1        lc     5     0     ok   1.08
    """
    live = {name: capture(name, each) for name, each in (algorithms or {}).items()}
    own = {name: each.config for name, each in live.items()}
    command = f"bench.compare({', '.join(map(repr, overrides))}) with {list(own)}"
    out, manifest = run_sweep(expand(Composer(config_dirs), overrides, own), command, live)
    results = publish(out, manifest)
    for warning in results.warnings():
        say(f"warning: {warning}")
    if failed := len(results.unfinished()):
        say(f"warning: {counted(failed, 'episode')} failed. See the columns status and reason.")
    return results.episodes()
