"""The slot suite: its slots and records, and how a folder of decisions compares with them."""

from jc5a.bench.suite.exporting import export
from jc5a.bench.suite.records import MARGIN, SHIPPED, VERSION, Record, Suite, slot_digest
from jc5a.bench.suite.scoring import FamilyScore, FolderScore, score_folder
from jc5a.bench.suite.verdicts import Verdict, judge

__all__ = [
    "MARGIN",
    "SHIPPED",
    "VERSION",
    "FamilyScore",
    "FolderScore",
    "Record",
    "Suite",
    "Verdict",
    "export",
    "judge",
    "score_folder",
    "slot_digest",
]
