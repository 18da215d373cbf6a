"""`jc5a suite`: export the slot suite, or score a folder of decisions against its records."""

import json
import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from jc5a.bench.formatting import number_text
from jc5a.bench.suite import VERSION, FamilyScore, FolderScore, Suite, Verdict, export, score_folder
from jc5a.bench.terminal import show, show_table, writable_folder
from jc5a.bench.version import VERSION as RELEASE
from jc5a.envs import InputError

_MOST_REASONS, _MOST_STRAYS, _MOST_CHARACTERS = 3, 10, 300
_NO_GAP = "-"


def run(arguments: Namespace) -> int:
    """Export or score. Scoring returns 1 if a selected slot has no valid decision."""
    suite = Suite()
    if arguments.action == "export":
        if arguments.family or arguments.each or arguments.json:
            raise InputError(
                "--family, --each and --json are for score; export writes the whole suite"
            )
        folder = writable_folder(arguments.folder, "DIR")
        written = export(suite, folder)
        show(
            f"{folder} holds slot suite {VERSION}: {len(suite.records)} slots, their best known "
            f"decisions and records.csv. Files written: {written}."
        )
        return 0
    families = [name.strip() for names in arguments.family for name in names.split(",")]
    score = score_folder(suite, Path(os.path.expanduser(arguments.folder)), families)
    if arguments.json:
        print(json.dumps(_document(score), allow_nan=False))
    else:
        _report(score, arguments.each)
    return int(not all(family.complete for family in score.families))


def _report(score: FolderScore, each_slot: bool) -> None:
    title = f"Slot suite {VERSION}, against the records of jc5a {RELEASE}"
    if each_slot:
        header = ("slot", "cost (s)", "record (s)", "bound (s)", "status", "gap (%)", "result")
        show_table(title, header, map(_slot_row, score.verdicts))
    show_table(
        title,
        ("family", "scored", "mean gap (%)", "worst gap (%)", "ties", "new records"),
        map(_family_row, score.families),
    )
    for line in _remarks(score):
        # File names and keys come from other people, so control characters are escaped.
        show("".join(each if each.isprintable() else ascii(each)[1:-1] for each in line))


def _slot_row(verdict: Verdict) -> list[str]:
    record = verdict.record
    costs_s = (verdict.cost_s, record.cost_s, record.bound_s)
    cells = [_NO_GAP if cost_s is None else f"{cost_s:.7g}" for cost_s in costs_s]
    return [record.name, *cells, record.status, _percent(verdict.gap), verdict.result]


def _family_row(family: FamilyScore) -> list[str]:
    results = [each.result for each in family.verdicts]
    return [
        family.name,
        f"{len(family.gaps)} of {len(results)}",
        _percent(family.mean_gap),
        _percent(family.worst_gap),
        str(results.count("tie")),
        str(results.count("new record")),
    ]


def _percent(gap: float | None) -> str:
    return _NO_GAP if gap is None else number_text(100 * gap, 3)


def _remarks(score: FolderScore) -> Iterator[str]:
    for family in score.families:
        if missing := [each.record.name for each in family.verdicts if each.result == "missing"]:
            yield f"missing: {', '.join(missing)}"
    for verdict in score.verdicts:
        if verdict.reasons:
            yield f"{verdict.result}: {verdict.record.name}: {_few(verdict.reasons, _MOST_REASONS)}"
    if score.strays:
        names = _few([repr(name) for name in score.strays], _MOST_STRAYS)
        yield f"ignored, because they are not named NAME.decision.json after a slot: {names}"
    if score.altered_slots:
        names = _few(score.altered_slots, _MOST_STRAYS)
        yield f"warning: scored against the suite's own slots, which differ from {names}"
    if score.copied_records:
        yield (
            f"warning: {len(score.copied_records)} of the decisions are copies of the files that "
            f"export writes: {_few(score.copied_records, _MOST_REASONS)}"
        )
    if not all(family.complete for family in score.families):
        yield "A family gets a gap only if the decisions for all its slots keep rules and budgets."
    records = [each for each in score.verdicts if each.result == "new record"]
    for each in records:
        yield (
            f"new record: {each.record.name}: {each.cost_s:.9g} s against "
            f"{each.record.cost_s:.9g} s ({_percent(each.gap)}%)"
        )
    if records:
        yield "jc5a's CONTRIBUTING.md says how to submit a record."


def _few(texts: Sequence[str], most: int) -> str:
    shown = [
        text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}..."
        for text in texts[:most]
    ]
    return "; ".join(shown) + (f"; and {len(texts) - most} more" if texts[most:] else "")


def _document(score: FolderScore) -> dict[str, Any]:
    return {
        "suite": VERSION,
        "release": RELEASE,
        "families": [
            {
                "name": family.name,
                "slots": len(family.verdicts),
                "scored": len(family.gaps),
                "mean_gap": family.mean_gap,
                "worst_gap": family.worst_gap,
            }
            for family in score.families
        ],
        "slots": [
            {
                "name": each.record.name,
                "result": each.result,
                "cost_s": each.cost_s,
                "record_s": each.record.cost_s,
                "gap": each.gap,
                "reasons": each.reasons,
            }
            for each in score.verdicts
        ],
        "strays": score.strays,
        "altered_slots": score.altered_slots,
        "copied_records": score.copied_records,
    }
