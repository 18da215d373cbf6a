"""Detects whether a file holds positions, tasks, a slot or a decision."""

import re
from pathlib import Path
from typing import Literal

from jc5a.envs.common import MAX_TABLE_BYTES
from jc5a.envs.inputs.clock import CLOCK_ROLES
from jc5a.envs.inputs.columns import Columns
from jc5a.envs.inputs.formats import ZIP_MARK, binary_format, is_json
from jc5a.envs.inputs.positions import position_columns
from jc5a.envs.inputs.sheets import find_table
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.text import decode_text, read_bytes
from jc5a.envs.inputs.traces import task_columns

FileKind = Literal["positions", "tasks", "slot", "decision"]

_OUR_FORMAT = re.compile(r'"jc5a-(slot|decision)/|"(isds|tasks)"\s*:')


def kind_of(path: Path, scenario: Sources) -> FileKind:
    """The kind that a file's content suggests, given the scenario's names for columns."""
    content = read_bytes(path, MAX_TABLE_BYTES)
    if not content.startswith(ZIP_MARK) and not binary_format(content, path):
        text = decode_text(content, path)
        if is_json(text):
            ours = None if '"coordinates"' in text else _OUR_FORMAT.search(text)
            if not ours:
                return "positions"
            return "slot" if (ours[1] or ours[2]) in ("slot", "isds") else "decision"
    as_positions = _evidence(path, position_columns(scenario), scenario, ("x", "latitude"))
    as_tasks = _evidence(path, task_columns(scenario), scenario, ("size", "cycles"))
    return "tasks" if as_tasks > as_positions else "positions"


def _evidence(
    path: Path, columns: Columns, scenario: Sources, telling: tuple[str, ...]
) -> tuple[bool, bool, int]:
    """Score a kind: a role unique to it is found, such a role is likely, the number of roles."""
    header = find_table(path, columns, scenario.encoding).header
    found = columns.matches(header).keys() - (() if "size" in telling else CLOCK_ROLES)
    likely = any(columns.roles[role].resembles(name) for role in telling for name in header)
    return not found.isdisjoint(telling), likely or bool(columns.mapped), len(found)
