"""The only code that writes the suite. A slot is written once; a record only ever improves."""

import csv
import io
import json
import math
import tempfile
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from jc5a.algorithms import Alternating, IteratedLocalSearch
from jc5a.bench.suite import MARGIN, VERSION, Record, Suite, judge, slot_digest
from jc5a.envs import (
    Decision,
    InputError,
    Slot,
    evaluate,
    read_decision,
    read_slot,
    write_decision,
    write_slot,
)
from jc5a.envs.common import write_atomically

OURS = "jc5a"
_SLOT_DIGITS, _DECISION_DIGITS, _COST_DIGITS, _BOUND_DECIMALS = 6, 10, 10, 6
_MOST_DRAWS = 100


def open_suite(folder: Path) -> Suite:
    """The suite in a folder, which starts empty if there is none."""
    if not (folder / "records.csv").exists():
        _write_table(folder / "records.csv", [])
    return Suite(folder)


def add_slot(suite: Suite, name: str, candidates: Iterable[Slot]) -> None:
    """Release the first candidate for which local search meets every budget."""
    target = suite.folder / f"{name}.slot.json"
    if name in suite.records or target.exists():
        raise InputError(f"{target}: is released already, and never changes")
    with tempfile.TemporaryDirectory() as scratch:
        slot_path, decision_path = Path(scratch, "slot.json"), Path(scratch, "decision.json")
        for candidate in islice(candidates, _MOST_DRAWS):
            write_slot(slot_path, candidate)
            _tidy(slot_path, _SLOT_DIGITS)
            slot = read_slot(slot_path)
            decision = Alternating(placement=IteratedLocalSearch()).decide(slot)
            write_decision(decision_path, slot, decision)
            _tidy(decision_path, _DECISION_DIGITS)
            outcome = evaluate(slot, read_decision(decision_path))
            if not outcome.broken_rules and not outcome.over_budget:
                break
        else:
            raise InputError(f"{name}: no draw has a known decision within its budgets")
        write_atomically(target, slot_path.read_bytes())
        write_atomically(suite.decision_path(name), decision_path.read_bytes())
    suite.records[name] = Record(
        name=name,
        cost_s=_rounded(outcome.cost_s, _COST_DIGITS),
        bound_s=0.0,
        status="open",
        set_by=OURS,
        family=name.rpartition("-")[0],
        isds=len(slot.isds),
        uavs=len(slot.uavs),
        suite=VERSION,
        slot_sha256=slot_digest(target),
    )
    _write_table(suite.table_path, suite.records.values())


def offer(suite: Suite, name: str, decision: Decision, set_by: str) -> bool:
    """Make a decision the record if it beats it by the margin, or improves on the setter's own."""
    record, slot = suite.records[name], suite.slot(name)
    if evaluate(slot, decision).broken_rules:
        return False
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, "decision.json")
        write_decision(draft, slot, decision)
        # Rounding could take a decision at the edge of the referee's tolerance over it.
        exact = draft.read_bytes()
        _tidy(draft, _DECISION_DIGITS)
        if judge(suite, name, draft).gap is None:
            draft.write_bytes(exact)
            _tidy(draft, 17)
        verdict = judge(suite, name, draft)
        if verdict.result == "under the bound":
            raise InputError(f"{name}: {verdict.reasons[0]}")
        if verdict.gap is None or verdict.cost_s is None:
            return False
        cost_s = _rounded(verdict.cost_s, _COST_DIGITS)
        if verdict.result != "new record" and (set_by != record.set_by or cost_s >= record.cost_s):
            return False
        write_atomically(suite.decision_path(name), draft.read_bytes())
    _update(suite, record.model_copy(update={"cost_s": cost_s, "set_by": set_by}))
    return True


def raise_bound(suite: Suite, name: str, bound_s: float) -> None:
    """Keep the higher of the two bounds."""
    record = suite.records[name]
    if not bound_s <= record.cost_s:
        raise InputError(f"{name}: a bound of {bound_s} s is above the record, so it is false")
    bound_s = math.floor(bound_s * 10**_BOUND_DECIMALS) / 10**_BOUND_DECIMALS
    _update(suite, record.model_copy(update={"bound_s": max(bound_s, record.bound_s)}))


def _update(suite: Suite, record: Record) -> None:
    status = "proven" if record.cost_s <= record.bound_s * (1 + MARGIN) else "open"
    suite.records[record.name] = record.model_copy(update={"status": status})
    _write_table(suite.table_path, suite.records.values())


def _write_table(path: Path, records: Iterable[Record]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(Record.model_fields), lineterminator="\n")
    writer.writeheader()
    writer.writerows(record.model_dump() for record in records)
    write_atomically(path, text.getvalue())


def _rounded(value: float | str, digits: int) -> float:
    return float(f"{float(value):.{digits}g}")


def _tidy(path: Path, digits: int) -> None:
    """Round a document's numbers, and give each device a line, so that a diff can be read."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    def laid_out(key: str, value: Any) -> str:
        if key not in ("uavs", "isds", "tasks"):
            return compact(value)
        return "[\n" + ",\n".join(map(compact, value)) + "\n]"

    document = json.loads(path.read_text(), parse_float=lambda text: _rounded(text, digits))
    entries = (f'"{key}":{laid_out(key, value)}' for key, value in document.items())
    write_atomically(path, "{\n" + ",\n".join(entries) + "\n}\n")
