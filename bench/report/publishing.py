"""Writing a run's tables, figures and report, and telling the user where they are."""

import re
from pathlib import Path

from jc5a.bench.analysis import OVERRUN_MARK, Experiment, Results, load_results
from jc5a.bench.figures import draw_experiment, save_figure
from jc5a.bench.report.formats import safe_csv
from jc5a.bench.report.page import Section, render_page
from jc5a.bench.report.tables import curves, experiment_tables, per_point, ranking
from jc5a.bench.storage import Manifest, Store, folder_lock
from jc5a.bench.terminal import say, show_table
from jc5a.envs.common import write_atomically


def publish(out: Path, manifest: Manifest | None = None) -> Results:
    """Make a folder's outputs show this run or, by default, its last one."""
    store = Store(out)
    # Two runs that end together must not leave one's table beside the other's figures.
    with folder_lock(out):
        results = load_results(store, manifest)
        if manifest:
            store.save_manifest(manifest)
        write_atomically(out / "episodes.csv", safe_csv(results.episodes()))
        sections = [_write_experiment(out, experiment) for experiment in results.experiments]
        write_atomically(out / "report.html", render_page(results, sections))
    return results


def _write_experiment(out: Path, experiment: Experiment) -> Section:
    name = re.sub(r"[^\w-]+", "_", experiment.entry.name)
    # An earlier run of this experiment may have written files that this one would not replace.
    listing = out / "store" / f"{name}.outputs"
    for earlier in listing.read_text(errors="replace").splitlines() if listing.exists() else ():
        (
            out / ("tables" if earlier.endswith((".csv", ".tex")) else "") / Path(earlier).name
        ).unlink(missing_ok=True)

    figures, written = [], [f"{name}.csv"]
    for drawing in draw_experiment(experiment):
        png = save_figure(drawing.figure, out / f"{name}{drawing.suffix}")
        written += [f"{name}{drawing.suffix}.{kind}" for kind in ("pdf", "png")]
        if drawing.caption is not None:
            figures.append((drawing.caption, png))
    tables = experiment_tables(experiment)
    write_atomically(out / "tables" / f"{name}.csv", safe_csv(per_point(experiment)))
    if len(points := curves(experiment)):
        written.append(f"{name}_curves.csv")
        write_atomically(out / "tables" / written[-1], safe_csv(points))
    for table in tables:
        for kind, text in (("csv", table.to_csv()), ("tex", table.to_latex())):
            written.append(f"{name}_{table.name}.{kind}")
            write_atomically(out / "tables" / written[-1], text)
    write_atomically(listing, "\n".join(written))
    return Section(experiment.entry.name, figures, tables)


def print_summary(out: Path, results: Results) -> None:
    """The closing tables: rankings, every failure, and the files."""
    for experiment in results.experiments:
        table = ranking(experiment)
        show_table(experiment.entry.name, table.header, table.text_rows())
    episodes, unfinished = results.episodes(), results.unfinished()
    if (episodes["overruns"] > 0).any():
        print(f"{OVERRUN_MARK} Overran an energy budget; see the column overruns.")
    if "gap" in episodes:
        print("The certified gap covers placement and shares, not the flight path.")
    if "solver_warnings" in episodes and (warned := int(episodes["solver_warnings"].sum())):
        say(f"warning: solvers fell short of full accuracy {warned} times; the report lists each.")
    failed = unfinished[unfinished["status"] != "missing"]
    if len(failed):
        columns = ["algorithm", "point", "seed", "status", "reason"]
        rows = [[str(cell) for cell in row] for row in failed[columns].to_numpy()]
        show_table(f"{len(failed)} episodes failed; a rerun retries them", columns, rows)
    if missing := len(unfinished) - len(failed):
        print(f"Partial: {missing} of {len(episodes)} episodes have not been run.")
    files = {
        "report": out / "report.html",
        "a row per episode": out / "episodes.csv",
        "figures": out / "*.{pdf,png}",
        "tables": out / "tables" / "*.{csv,tex}",
    }
    if (out / "export").is_dir():
        files["slots and decisions"] = out / "export"
    show_table("Files", ("what", "where"), [(what, str(path)) for what, path in files.items()])
