"""A folder of decisions against the records."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from jc5a.bench.suite.exporting import holds
from jc5a.bench.suite.records import DECISION_ENDING, SLOT_ENDING, Suite, content_of
from jc5a.bench.suite.verdicts import Verdict, judge
from jc5a.envs import InputError
from jc5a.envs.common import brief, suggestion


@dataclass(frozen=True)
class FamilyScore:
    """The verdicts on every slot of one family."""

    name: str
    verdicts: tuple[Verdict, ...]

    @property
    def gaps(self) -> list[float]:
        """The gaps of the slots that have a valid decision."""
        return [each.gap for each in self.verdicts if each.gap is not None]

    @property
    def complete(self) -> bool:
        """Whether every slot has a gap. A mean without the hardest slots would be misleading."""
        return len(self.gaps) == len(self.verdicts)

    @property
    def mean_gap(self) -> float | None:
        """The mean gap, or `None` if a slot has no gap."""
        return sum(gap / len(self.verdicts) for gap in self.gaps) if self.complete else None

    @property
    def worst_gap(self) -> float | None:
        """The largest gap, or `None` if a slot has no gap."""
        return max(self.gaps) if self.complete else None


@dataclass(frozen=True)
class FolderScore:
    """The result of scoring a folder."""

    families: tuple[FamilyScore, ...]
    strays: tuple[str, ...]
    """Entries that are named after nothing in the suite."""
    altered_slots: tuple[str, ...]
    """Slot files that differ from the suite's. Scoring still uses the suite's own slots."""
    paths: dict[str, Path]
    """The decision files, by their slots."""
    copied_records: tuple[str, ...]
    """Slots whose decision is the very file that `export` wrote."""

    @property
    def verdicts(self) -> list[Verdict]:
        """The verdicts on all slots."""
        return [each for family in self.families for each in family.verdicts]


def score_folder(suite: Suite, folder: Path, families: Collection[str] = ()) -> FolderScore:
    """Score these families, or all. Slots and records are the suite's, never the folder's."""
    for family in families:
        if family not in suite.families:
            hint = suggestion(family, suite.families) or f"; use {', '.join(suite.families)}"
            raise InputError(f"--family: there is no family {brief(family)}{hint}")
    endings = (SLOT_ENDING, DECISION_ENDING)
    expected = {suite.table_path.name, *(name + end for name in suite.records for end in endings)}
    files, strays = _sort_out(folder, expected)
    decisions = {
        name: files[key] for name in suite.records if (key := name + DECISION_ENDING) in files
    }
    if not decisions:
        example = next(iter(suite.records)) + DECISION_ENDING
        found = f", not like {brief(strays[0])}" if strays else ""
        raise InputError(
            f"{folder}: holds no decision for the suite. Put the files directly in this folder, "
            f"named like {example}{found}"
        )
    verdicts = {
        name: judge(suite, name, decisions[name])
        if name in decisions
        else Verdict(record, "missing")
        for name, record in suite.records.items()
        if not families or record.family in families
    }
    by_family: dict[str, list[Verdict]] = {}
    for verdict in verdicts.values():
        by_family.setdefault(verdict.record.family, []).append(verdict)
    return FolderScore(
        families=tuple(FamilyScore(name, tuple(each)) for name, each in by_family.items()),
        paths=decisions,
        strays=tuple(strays),
        altered_slots=tuple(
            path.name
            for name in verdicts
            if (path := files.get(name + SLOT_ENDING))
            and not holds(path, content_of(suite.slot_path(name)))
        ),
        copied_records=tuple(
            name
            for name in verdicts
            if name in decisions and holds(decisions[name], content_of(suite.decision_path(name)))
        ),
    )


def _sort_out(folder: Path, expected: set[str]) -> tuple[dict[str, Path], list[str]]:
    """The entries by their expected names, and the others that are not hidden.

    Case is ignored, as on Windows and macOS, unless two entries differ by nothing else.
    """
    try:
        entries = sorted(os.listdir(folder))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{folder}: cannot be read as a folder: {cause}") from None
    spellings: dict[str, list[str]] = {}
    for entry in entries:
        spellings.setdefault(entry.lower(), []).append(entry)
    chosen = {
        entry
        for key in expected
        for entry in spellings.get(key, ())
        if entry == key or len(spellings[key]) == 1
    }
    strays = [entry for entry in entries if entry not in chosen and not entry.startswith(".")]
    return {entry.lower(): folder / entry for entry in chosen}, strays
