"""Reading a stored JSON document."""

from pathlib import Path
from typing import TypeVar

from jc5a.envs.common import Model
from jc5a.envs.inputs import decode_text, parse_versioned, read_bytes

_MAX_STORED_BYTES = 2**28
_Document = TypeVar("_Document", bound=Model)


def read_stored(path: Path, newest_format: str, schema: type[_Document]) -> _Document:
    """Raises `InputError`."""
    text = decode_text(read_bytes(path, _MAX_STORED_BYTES), path)
    return parse_versioned(text, path, newest_format, schema)
