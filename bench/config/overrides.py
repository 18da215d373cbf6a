"""Hydra's override grammar, with paths and free text taken as typed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override as HydraOverride
from hydra.core.override_parser.types import Transformer
from hydra.errors import HydraException

from jc5a.bench.config.components import COMPONENT_KEY, is_argument
from jc5a.envs import InputError
from jc5a.envs.common import MAX_NESTING, brief

MAX_SWEEP_VALUES = 1000

_GROUPS = ("scenario", "algorithm", "train")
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
        is_dict = text[:1] == "{" and (key in _GROUPS or COMPONENT_KEY.fullmatch(key))
        is_path = not is_dict and (_PATH_KEYS.fullmatch(key) or COMPONENT_KEY.fullmatch(key))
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


def parse_overrides(lines: Iterable[str]) -> list[Override]:
    """Parse overrides in order. `scenario={isds:5}` is read as `scenario.isds=5`."""
    overrides = []
    for each in map(parse_override, lines):
        value, *others = each.values
        if each.key in _GROUPS and isinstance(value, dict) and not others:
            overrides += [
                replace(each, key=f"{each.key}.{name}", values=(value[name],)) for name in value
            ]
        else:
            overrides.append(each)
    return overrides


def leaves(key: str, value: Any) -> dict[str, Any]:
    """What a value sets, by dotted key. For example, `a={b:1}` sets `a.b` to 1."""
    if not isinstance(value, dict):
        return {key: value}
    inner = (leaves(f"{key}.{name}", each) for name, each in value.items())
    return {leaf: each for found in inner for leaf, each in found.items()}


def in_effect(overrides: Sequence[Override]) -> list[Override]:
    """The overrides in order, without the values that later overrides make pointless.

    For example, `a=1,2 a=3` is not a sweep. But `a={b:1},{b:2} a={c:3}` still is one.
    """
    kept: list[Override] = []
    set_later: set[str] = set()
    for each in reversed(overrides):
        sets = [leaves(each.key, value) for value in each.values]
        left = [
            {leaf: found[leaf] for leaf in found if not {leaf, each.key} & set_later}
            for found in sets
        ]
        values = tuple(value for at, value in enumerate(each.values) if left[at] not in left[:at])
        # A later override may rely on the key that this one adds or deletes.
        if any(left) or not any(sets) or (each.prefix and not is_argument(each.key)):
            kept.insert(0, replace(each, values=values))
        if each.prefix != "~":
            set_later |= set(sets[0]).intersection(*sets)
    return kept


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
