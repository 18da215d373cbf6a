"""Hydra's override grammar, with paths and free text taken as typed."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override as HydraOverride
from hydra.core.override_parser.types import Transformer
from hydra.errors import HydraException

from jc5a.bench.config.parts import PART_KEY
from jc5a.envs import InputError
from jc5a.envs.common import MAX_NESTING, brief

MAX_SWEEP_VALUES = 1000

_FORM = re.compile(r"(\+\+|\+|~)?([\w./@-]+)(?:=(.*))?", re.DOTALL)
_TEXT_KEYS = re.compile(r"out|.*\.label|scenario\.\w+_columns\.\w+")
_PATH_KEYS = re.compile(
    r"add|algorithm|reference|roles\.proposed|scenario\.(positions|tasks)|weights\.\w+|.*\.weights"
)


@dataclass(frozen=True)
class Override:
    """One `key=value`. More than one value makes a sweep. `prefix` is '', '+', '++' or '~'."""

    prefix: str
    key: str
    values: tuple[Any, ...]
    line: str


def parse_override(line: str) -> Override:
    """Parse one override. Raises `InputError`."""
    match = _FORM.fullmatch(line)
    if not match or (match[3] is None and match[1] != "~"):
        raise InputError(f"{brief(line)}: should read key=value; see --help")
    prefix, key, text = match[1] or "", match[2], match[3]
    if text is None or text == "null":
        return Override(prefix, key, (None,), line)
    if not text.startswith(("'", '"', "[", "${", "choice(", "glob(")):
        is_path = _PATH_KEYS.fullmatch(key) or (PART_KEY.fullmatch(key) and text[:1] != "{")
        if _TEXT_KEYS.fullmatch(key) or (is_path and _exists(text)):
            return Override(prefix, key, (literal(text),), line)
        if is_path:
            return Override(
                prefix, key, tuple(literal(part.strip()) for part in text.split(",")), line
            )
    if any(text.count(opener) > 4096 or opener * MAX_NESTING in text for opener in "[{("):
        raise InputError(f"{key}: nested deeper than the limit of {MAX_NESTING} levels")
    try:
        parsed = OverridesParser.create().parse_override(f"value={text}")
    except (HydraException, RecursionError):
        raise InputError(f"{key}: cannot read {brief(text)}; put text in quotes") from None
    return Override(prefix, key, _values(key, parsed), line)


def literal(text: str) -> str:
    """Text that OmegaConf will not take for an interpolation."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _exists(text: str) -> bool:
    try:
        return Path(text).expanduser().exists()
    except (OSError, RuntimeError):
        return False


def _values(key: str, parsed: HydraOverride) -> tuple[Any, ...]:
    if not parsed.is_sweep_override():
        return (parsed.value(),)
    if not (parsed.is_choice_sweep() or parsed.is_range_sweep()) or "glob(" in str(
        parsed.input_line
    ):
        raise InputError(f"{key}: only lists such as 1,2,3 and range(...) can be swept")
    values = tuple(islice(parsed.sweep_iterator(Transformer.identity), MAX_SWEEP_VALUES + 1))
    if not 0 < len(values) <= MAX_SWEEP_VALUES:
        raise InputError(f"{key}: a sweep takes 1 to {MAX_SWEEP_VALUES} values")
    plain = [HydraOverride._convert_value(value) for value in values]
    return tuple(value for at, value in enumerate(plain) if value not in plain[:at])
