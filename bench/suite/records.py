"""The suite's folder: a slot file and a decision file per record, and `records.csv`."""

import csv
import hashlib
from pathlib import Path
from typing import Literal

from jc5a.envs import InputError, Slot, read_slot
from jc5a.envs.common import MAX_JSON_BYTES, Count, Model, NonNegative, Positive
from jc5a.envs.inputs import read_bytes

VERSION = 1
"""The version of the suite. Its slots never change, but its records may improve."""
SHIPPED = Path(__file__).parent / f"v{VERSION}"
MARGIN = 1e-4
"""A smaller relative difference is a tie. Using the referee's tolerance gains less than this."""
SLOT_ENDING, DECISION_ENDING = ".slot.json", ".decision.json"


class Record(Model):
    """A row of `records.csv`. The bound holds for every decision within rules and budgets."""

    name: str
    cost_s: Positive
    bound_s: NonNegative
    status: Literal["proven", "open"]
    set_by: str
    family: str
    isds: Count
    uavs: Count
    suite: Count
    slot_sha256: str


def content_of(path: Path) -> bytes:
    """A text file's bytes, whichever line ends Git or an editor gave it."""
    return read_bytes(path, MAX_JSON_BYTES).replace(b"\r\n", b"\n")


def slot_digest(path: Path) -> str:
    """The SHA-256 that pins a slot file."""
    return hashlib.sha256(content_of(path)).hexdigest()


class Suite:
    """The records in a folder, by name. A slot is read when first asked for."""

    def __init__(self, folder: Path = SHIPPED) -> None:
        self.folder, self.table_path = folder, folder / "records.csv"
        rows = csv.DictReader(content_of(self.table_path).decode().splitlines())
        try:
            self.records = {record.name: record for record in map(Record.parse, rows)}
        except InputError as error:
            raise InputError(f"{self.table_path}: line {rows.line_num}: {error}") from None
        self._slots: dict[str, Slot] = {}

    @property
    def families(self) -> list[str]:
        """In the order of the records."""
        return list(dict.fromkeys(record.family for record in self.records.values()))

    def slot_path(self, name: str) -> Path:
        """A slot's file, once it is seen to be the released one."""
        path = self.folder / f"{name}{SLOT_ENDING}"
        if slot_digest(path) != self.records[name].slot_sha256:
            raise InputError(f"{path}: is not the released slot; restore it, or install jc5a again")
        return path

    def decision_path(self, name: str) -> Path:
        """The file of a slot's best known decision."""
        return self.folder / f"{name}{DECISION_ENDING}"

    def slot(self, name: str) -> Slot:
        """A released slot."""
        if name not in self._slots:
            self._slots[name] = read_slot(self.slot_path(name))
        return self._slots[name]
