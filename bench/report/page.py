"""The report: one HTML page that needs no other file and no network."""

import base64
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from jc5a.bench.analysis import Experiment, Results
from jc5a.bench.formatting import counted
from jc5a.bench.report.formats import Table
from jc5a.bench.storage import WARNING
from jc5a.envs.model import SITE_KINDS

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["base64"] = lambda content: base64.b64encode(content).decode()
_TEMPLATES.filters["counted"] = counted


class Section(NamedTuple):
    """One experiment's figures, as captions with their PNG, and its tables."""

    name: str
    figures: list[tuple[str, bytes]]
    tables: list[Table]


def render_page(results: Results, sections: Sequence[Section], report_command: str = "") -> str:
    """The page for a run. `report_command` is the command that chose what the page shows."""
    records, episodes, unfinished = results.records, results.distinct(), results.unfinished()
    made = [record.provenance for record in records.values()]
    stored = [row for row in episodes.to_dict("records") if row["key"] in records]
    failures = [row for row in stored if row["status"] != "ok"]
    tracebacks: dict[str, list[str]] = {}
    for row in failures:
        if text := records[row["key"]].traceback:
            tracebacks.setdefault(text, []).append(_title(row["label"], row))
    notes = results.manifest.notes
    return _TEMPLATES.get_template("report.html.j2").render(
        report_command=report_command,
        notes=_by_file([note for note in notes if not note.startswith(WARNING)]),
        warnings=[note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
        + results.warnings(),
        tracebacks=tracebacks,
        manifest=results.manifest,
        sections=sections,
        episodes=len(episodes),
        missing=int((unfinished["status"] == "missing").sum()),
        failures=failures,
        overran=any((each.ok["overruns"] > 0).any() for each in results.shown()),
        solver_warnings=results.solver_warnings(),
        replays=next(filter(None, map(_replays, results.shown())), []),
        site_kinds=[kind._asdict() for kind in SITE_KINDS],
        assumed=_assumed(results.experiments),
        provenance={
            "Command": [results.manifest.command],
            "Commit": sorted({each.commit or "not a git checkout" for each in made}),
            "Machine": sorted({each.machine for each in made}),
            "Versions": sorted({", ".join(map(" ".join, each.versions.items())) for each in made}),
            "Input files": sorted(
                {
                    f"{name} (SHA-256 {sha256[:16]})"
                    for each in made
                    for name, sha256 in each.files.items()
                }
            ),
            "Last episode": [max(each.finished for each in made)] if made else [],
        },
        config=json.dumps(records[stored[0]["key"]].provenance.config, indent=1) if stored else "",
    )


def _by_file(notes: Sequence[str]) -> dict[str, list[str]]:
    """Notes under the name that several of them start with. The others have an empty heading."""
    uses = Counter(note.partition(": ")[0] for note in notes)
    groups: dict[str, list[str]] = {}
    for note in notes:
        file, _, rest = note.partition(": ")
        heading, line = (file, rest) if uses[file] > 1 else ("", note)
        groups.setdefault(heading, []).append(line)
    return groups


def _title(label: str, row: dict[Any, Any]) -> str:
    return ", ".join(filter(None, [label, row["point"], f"seed {row['seed']}"]))


def _replays(experiment: Experiment) -> list[dict[str, Any]]:
    """Each algorithm's episode at the middle point and first seed."""
    rows = experiment.ok
    if rows.empty:
        return []
    points = rows["point"].unique()
    rows = rows[rows["point"] == points[len(points) // 2]].drop_duplicates("algorithm")
    replays = []
    for row in rows.to_dict("records"):
        record = experiment.records[row["key"]]
        if record.replay:
            costs_s = record.slots["cost_s"][: len(record.replay.sites)]
            title = _title(experiment.style(row["algorithm"]).label, row)
            replay = record.replay.model_dump(exclude_none=True)
            replays.append({"title": title, "cost_s": costs_s, **replay})
    return replays


def _assumed(experiments: Sequence[Experiment]) -> dict[str, str]:
    """Each assumed parameter, with every value that it takes in the run."""
    values: dict[str, dict[str, None]] = {}
    for experiment in experiments:
        for key, first in experiment.entry.assumed.items():
            for cell in experiment.entry.cells:
                value = cell.point.get(f"scenario.{key}", first)
                centred = key == "mbs_xy_m" and value is None
                values.setdefault(key, {})["the centre" if centred else json.dumps(value)] = None
    return {key: ", ".join(taken) for key, taken in values.items()}
