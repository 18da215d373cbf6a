"""Copying the suite into a user's folder."""

import os
from pathlib import Path

from jc5a.bench.suite.records import Suite, content_of
from jc5a.envs import InputError
from jc5a.envs.common import write_atomically


def export(suite: Suite, folder: Path) -> int:
    """Write the files that the folder lacks, and count them. Nothing is ever replaced.

    If any existing file differs, nothing is written. Otherwise the record decisions could be mixed
    with the user's decisions, and be scored as the user's.
    """
    sources = [
        *map(suite.slot_path, suite.records),
        *map(suite.decision_path, suite.records),
        suite.table_path,
    ]
    contents = {folder / source.name: content_of(source) for source in sources}
    present = [path for path in contents if os.path.lexists(path)]
    if differing := [path.name for path in present if not holds(path, contents[path])]:
        others = f", and so do {len(differing) - 1} more" if differing[1:] else ""
        raise InputError(
            f"{folder / differing[0]}: differs from the suite's{others}. Nothing was written, "
            "so that nothing is lost; export to another folder"
        )
    lacking = [path for path in contents if path not in present]
    for path in lacking:
        try:
            write_atomically(path, contents[path])
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return len(lacking)


def holds(path: Path, content: bytes) -> bool:
    """Whether a path is a readable file with this content."""
    try:
        return os.path.isfile(path) and content_of(path) == content
    except InputError:
        return False
