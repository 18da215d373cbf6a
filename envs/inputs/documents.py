"""JSON documents that name their format and version."""

import json
import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator

from jc5a.envs.common import MAX_JSON_BYTES, MAX_NESTING, InputError, Model, brief, write_atomically
from jc5a.envs.inputs.formats import binary_format
from jc5a.envs.inputs.text import decode_text, read_bytes

Document = TypeVar("Document", bound=Model)

# MATLAB's jsonencode writes a list of one as its element, and null as [].
T = TypeVar("T")
Several = Annotated[list[T], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]
Maybe = Annotated[T | None, BeforeValidator(lambda v: None if v == [] else v)]

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]')


class NewerFormatError(InputError):
    """A file that a later release wrote."""


def read_versioned(path: Path, expected: str, schema: type[Document]) -> Document:
    """Read and validate a user's document, whose `format` should be `expected`."""
    content = read_bytes(path, MAX_JSON_BYTES)
    if name := binary_format(content, path):
        raise InputError(f"{path}: is {name}, but a {expected} file is JSON")
    text = decode_text(content, path)
    check_nesting(text, path)
    return parse_versioned(text, path, expected, schema)


def write_document(path: Path, document: dict[str, Any]) -> None:
    """Write a document that any language can parse: NaN and infinity raise `ValueError`."""
    write_atomically(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def parse_versioned(text: str, path: Path, expected: str, schema: type[Document]) -> Document:
    """Validate the text of a document. `path` is used only in messages.

    Earlier versions of the format are accepted, because later versions only add optional keys.
    """
    data = parse_json(text, path)
    found = data.get("format") if isinstance(data, dict) else None
    family, _, version = expected.partition("/")
    match = re.fullmatch(rf"{family}/([1-9]\d{{0,8}})", str(found))
    if not match:
        raise InputError(f"{path}: format should be '{expected}', not {brief(found)}")
    if int(match[1]) > int(version):
        raise NewerFormatError(
            f"{path}: format {found} is newer than this release's {expected}; upgrade jc5a"
        )
    try:
        return schema.parse(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_json(text: str, path: Path) -> Any:
    """The data of a JSON text in which no key appears twice."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key {brief(key)} appears twice in one object")
        mapping[key] = value
    return mapping


def check_nesting(text: str, path: Path) -> None:
    """Refuse JSON that is nested too deep to parse safely."""
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += {"[": 1, "{": 1, "]": -1, "}": -1}.get(token[0], 0)
        if depth > MAX_NESTING:
            raise InputError(f"{path}: nested deeper than the limit of {MAX_NESTING} levels")
