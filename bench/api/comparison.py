"""Running a comparison from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from jc5a.bench.config import Cell, Composer, Sweep, expand
from jc5a.bench.formatting import counted
from jc5a.bench.report import publish
from jc5a.bench.run import run_sweep
from jc5a.bench.run.jobs import capture
from jc5a.bench.terminal import say
from jc5a.envs import InputError, Scenario
from jc5a.envs.scenarios import as_scenario


def compare(
    *overrides: str,
    algorithms: Mapping[str, object] | None = None,
    config_dirs: Sequence[str | Path] = (),
    positions: pd.DataFrame | str | Path | None = None,
    tasks: pd.DataFrame | str | Path | None = None,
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
        positions: A table of positions or tracks, which replaces `scenario.positions`. Stored
            episodes are reused only if a DataFrame has the same contents as before.
        tasks: A table of tasks, which replaces `scenario.tasks`.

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
    sweep = expand(Composer(config_dirs), overrides, own)
    given = {"positions": positions, "tasks": tasks}
    if tables := {key: table for key, table in given.items() if table is not None}:
        checked = Scenario.parse(tables, "scenario")  # This copies each DataFrame once.
        sources = {key: getattr(checked, key) for key in tables}
        sweep = _with_tables(sweep, sources)
        command += "".join(f", {key}={source}" for key, source in sources.items())
    out, manifest = run_sweep(sweep, command, live)
    results = publish(out, manifest)
    for warning in results.warnings():
        say(f"warning: {warning}")
    if len(failed := results.unfinished()):
        say(
            f"warning: {counted(len(failed), 'episode')} failed. See the columns status and "
            f"reason. The first reason is: {failed['reason'].iloc[0]}"
        )
    return results.episodes()


def _with_tables(sweep: Sweep, sources: Mapping[str, object]) -> Sweep:
    """The sweep with these tables in the scenario of every cell."""

    def changed(cell: Cell) -> Cell:
        for key in sources:
            if f"scenario.{key}" in cell.point:
                raise InputError(f"scenario.{key}: is swept, so leave out the argument {key}")
        scenario = as_scenario(cell.settings.scenario, **sources)
        return replace(cell, settings=cell.settings.model_copy(update={"scenario": scenario}))

    grids = (replace(grid, cells=tuple(map(changed, grid.cells))) for grid in sweep.grids)
    return replace(sweep, grids=tuple(grids))
