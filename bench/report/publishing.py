"""Writing a run's tables, figures and report."""

import hashlib
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path

from jc5a.bench.analysis import Experiment, Results, load_results, parse_settings
from jc5a.bench.report.formats import safe_csv
from jc5a.bench.report.page import Section, render_page
from jc5a.bench.report.tables import csv_tables, experiment_tables
from jc5a.bench.storage import (
    WHOLE_RUN,
    Batch,
    Manifest,
    OutputFolder,
    Store,
    content_of,
    file_stem,
    folder_lock,
    open_run,
)
from jc5a.bench.terminal import writable_folder
from jc5a.envs.common import InputError, command_line

OnLoaded = Callable[[Results], None]
"""Called before anything is drawn."""


def publish(
    out: Path, manifest: Manifest | None = None, on_loaded: OnLoaded | None = None
) -> Results:
    """Write the tables, figures and report of a run. The default is the last run in `out`."""
    store = Store(out)
    results = load_results(store, manifest)
    if on_loaded:
        on_loaded(results)
    # Two runs that end together must not leave one's table beside the other's figures.
    with folder_lock(out):
        return _write(results, [store.runs.make_last(results.manifest), out])


def redraw(
    folder: str | Path, settings: Sequence[str], on_loaded: OnLoaded | None = None
) -> Results:
    """Do what `jc5a report` does. The default outputs in the run's own folder are kept."""
    view, places = parse_settings(settings, also=("run", "out"))
    store, manifest = open_run(folder, places.get("run"))
    results = load_results(store, manifest, view)
    if on_loaded:
        on_loaded(results)
    report_command = (
        "" if view.is_plain else command_line(["jc5a", "report", str(folder), *settings])
    )
    if "out" in places:
        elsewhere = writable_folder(places["out"], "out")
        if (elsewhere / "run.json").exists():
            raise InputError(f"out: {elsewhere} holds a run's own outputs; choose another folder")
        with folder_lock(elsewhere):
            return _write(results, [elsewhere], report_command)
    with folder_lock(writable_folder(store.folder, "report")):
        home = store.runs.folder_of(manifest)
        if not results.records and b",ok," in (content_of(home / "episodes.csv") or b""):
            raise InputError(
                f"{store.folder}: this run's episodes are gone from store/; run it again"
            )
        top = [store.folder] if store.runs.is_last(manifest) else []
        return _write(results, [home if view.is_plain else home / "shaped", *top], report_command)


def _write(results: Results, paths: Sequence[Path], report_command: str = "") -> Results:
    """Make the outputs and write them to each folder. The result has the paths in the last one."""
    folders = [OutputFolder(path) for path in paths]
    batches, sections = {}, []
    for experiment in results.experiments:
        name = file_stem(experiment.entry.name)
        if not experiment.is_shown:
            batches[name] = Batch(files={})
            continue
        figures, tables = (
            _figures(results.manifest, experiment, folders),
            experiment_tables(experiment),
        )
        texts = {f"{name}{end}.csv": safe_csv(each) for end, each in csv_tables(experiment).items()}
        for table in tables:
            texts[f"{name}_{table.name}.csv"] = table.to_csv()
            texts[f"{name}_{table.name}.tex"] = table.to_latex()
        files = {f"tables/{file}": _encoded(text) for file, text in texts.items()}
        batches[name] = figures.model_copy(update={"files": figures.files | files})
        shown = [(words, figures.files[file]) for file, words in figures.captions.items()]
        sections.append(Section(experiment.entry.name, shown, tables))
    texts = {
        "episodes.csv": safe_csv(results.episodes()),
        "report.html": render_page(results, sections, report_command),
    }
    batches[WHOLE_RUN] = Batch(files={file: _encoded(text) for file, text in texts.items()})
    places = [folder.replace(batches) for folder in folders]
    return replace(results, files=places[-1], folders=tuple(paths))


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")  # A file's name need not be Unicode.


def _figures(manifest: Manifest, experiment: Experiment, folders: Sequence[OutputFolder]) -> Batch:
    """An experiment's figures, which are drawn only if no folder has them already."""
    name, sheets = file_stem(experiment.entry.name), map(os.path.expanduser, experiment.view.style)
    made_from = [
        _drawing_code(),
        manifest.contents(),
        experiment.view.model_dump_json(),
        experiment.episodes.to_csv(),
        experiment.published.model_dump_json() if experiment.published else "",
        *(Path(sheet).read_text(errors="replace") for sheet in sheets if os.path.isfile(sheet)),
    ]
    stamp = hashlib.sha256(_encoded("\0".join(made_from))).hexdigest()
    for folder in folders:
        if batch := folder.drawn(name, stamp):
            return batch
    from jc5a.bench.figures import render_experiment

    files, captions = render_experiment(experiment, name)
    return Batch(files=files, stamp=stamp, captions=captions)


@cache
def _drawing_code() -> str:
    bench = Path(__file__).parents[1]
    patterns = ("analysis/*.py", "figures/*.py", "config/styles.py")
    paths = sorted(path for pattern in patterns for path in bench.glob(pattern))
    sources = (path.read_text(encoding="utf-8") for path in paths)
    return "".join([metadata.version("matplotlib"), *sources])
