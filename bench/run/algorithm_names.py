"""The names of algorithms in tables, and finding the algorithm that a user names."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from jc5a.bench.config import Roles, Settings
from jc5a.envs import InputError
from jc5a.envs.common import suggestion

_PAPERS = "jc5a"


def table_names(algorithms: Sequence[str], as_given: Collection[str]) -> dict[str, str]:
    """The table name of each algorithm. A class has its short name, unless two classes share it."""
    short = {name: name if name in as_given else re.split(r"[.:]", name)[-1] for name in algorithms}
    uses = Counter(short.values())
    return {name: brief if uses[brief] == 1 else name for name, brief in short.items()}


def reference_of(settings: Settings, names: Mapping[str, str]) -> str | None:
    """The algorithm that the user made the reference. It must be one of the run's."""
    key, word = "reference", settings.reference
    if word is None and settings.roles.proposed != _PAPERS:
        key, word = "roles.proposed", settings.roles.proposed
    return None if word is None else _meant(key, word, names, ())


def roles_of(settings: Settings, names: Mapping[str, str]) -> Roles:
    """The roles, with table names. The paper's claims are always about J-C5A."""
    roles = settings.roles

    def meant(role: str, word: str) -> str:
        return _meant(f"roles.{role}", word, names, settings.styles)

    single = ("worst", "cache_sensitive", "optimum")
    return Roles(
        proposed=_PAPERS,
        baselines=tuple(meant("baselines", word) for word in roles.baselines),
        **{role: meant(role, getattr(roles, role)) for role in single},
    )


def check_styled(words: Collection[str], names: Mapping[str, str]) -> None:
    """Refuse a style for a name that no table has."""
    for word in words:
        _meant(f"styles.{word}", word, {name: name for name in names.values()}, ())


def _meant(key: str, word: str, names: Mapping[str, str], absent: Collection[str]) -> str:
    """The table name for `word`. Names in `absent` are accepted although they are not run."""
    if word in names or word in names.values() or word in absent:
        return names.get(word, word)
    hint = suggestion(word, [*names, *names.values()]) or f"; it has {', '.join(names)}"
    raise InputError(f"{key}: this run has no algorithm '{word}'{hint}")
