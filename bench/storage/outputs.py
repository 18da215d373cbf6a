"""A folder of tables and figures. A ledger lists the files that jc5a wrote there."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import Field, TypeAdapter, ValidationError

from jc5a.bench.terminal import say, write_output
from jc5a.envs.common import Model, write_atomically

WHOLE_RUN = ""
"""The group of the files that belong to no one experiment."""

# A ledger can be edited, and must not lead outside its folder.
_Name = Annotated[str, Field(pattern=r"^(tables/)?[\w-][\w=.-]*$")]


class Batch(Model):
    """Files that are replaced together. `stamp` stands for all that its figures were made from."""

    files: dict[str, bytes]
    stamp: str = ""
    captions: dict[str, str] = {}  # noqa: RUF012
    """Of the figures that the report shows, by file."""


class _Entry(Model):
    sha256: dict[_Name, str]
    stamp: str = ""
    captions: dict[str, str] = {}  # noqa: RUF012


_Ledger = dict[str, _Entry]


class OutputFolder:
    """Outputs in groups, one for each experiment. The caller holds the lock."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / ".outputs.json"
        try:
            self._ledger = TypeAdapter(_Ledger).validate_json(self._path.read_bytes())
        except (OSError, ValidationError):
            self._ledger = {}  # Then everything is made again, and nothing is deleted.

    def drawn(self, group: str, stamp: str) -> Batch | None:
        """A group's figures, if they were made from the same things and are all still intact."""
        entry = self._ledger.get(group)
        if entry is None or entry.stamp != stamp:
            return None
        files = {name: content_of(self.folder / name) for name in entry.sha256 if "/" not in name}
        intact = {
            name: content
            for name, content in files.items()
            if content is not None and _sha256(content) == entry.sha256[name]
        }
        if len(intact) < len(files) or not entry.captions.keys() <= intact.keys():
            return None
        return Batch(files=intact, stamp=stamp, captions=entry.captions)

    def replace(self, batches: Mapping[str, Batch]) -> dict[str, Path]:
        """Write changed files, remove outdated files, and return the path of each file."""
        places = {}
        for group, batch in batches.items():
            written, stamp = {}, batch.stamp
            for name, content in batch.files.items():
                path = self.folder / name
                place = path if content_of(path) == content else write_output(path, content)
                if place:
                    places[name] = place
                    written[place.relative_to(self.folder).as_posix()] = _sha256(content)
                stamp = stamp if place == path else ""
            earlier = self._ledger[group].sha256 if group in self._ledger else {}
            for name in earlier.keys() - written.keys():
                if name in batch.files or not self._remove(name, earlier[name]):
                    written[name], stamp = earlier[name], ""
            self._ledger[group] = _Entry.model_construct(
                sha256=written, stamp=stamp, captions=batch.captions
            )
        write_atomically(self._path, TypeAdapter(_Ledger).dump_json(self._ledger))
        return places

    def _remove(self, name: str, sha256: str) -> bool:
        """Remove a file unless the user has edited it. Return `False` if it is locked."""
        content = content_of(self.folder / name)
        try:
            if content is not None and _sha256(content) == sha256:
                (self.folder / name).unlink()
        except PermissionError:
            say(f"warning: {self.folder / name} is out of date, but open in another program")
            return False
        return True


def content_of(path: Path) -> bytes | None:
    """A file's content, if it can be read."""
    with suppress(OSError):
        return path.read_bytes()
    return None


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
