"""Expanding an experiment and its overrides into the grid of configs that they stand for."""

import copy
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from jc5a.bench.config.components import give_arguments, is_argument, merged, refuse_unused
from jc5a.bench.config.composer import (
    Composer,
    assign,
    has_key,
    is_reserved,
    resolve,
    select,
    unknown_key,
)
from jc5a.bench.config.launcher import choose_launcher, configure_launcher
from jc5a.bench.config.overrides import Override, in_effect, parse_overrides
from jc5a.bench.config.settings import Settings
from jc5a.envs import InputError
from jc5a.envs.common import suggestion

OwnAlgorithms = Mapping[str, dict[str, str]]
"""The config of each algorithm that comes from Python and not from a file."""

MAX_JOBS = 20_000
_CHOOSING = ("algorithm", "add")
_OPEN_GROUPS = ("styles.", "extra_metrics.")
"""Their keys are the user's own names, and need no '+'."""
_NOT_SWEPT = {
    "seeds": "write a count, or a list as seeds=[1,2,3]",
    "out": "one run has one folder",
    "reference": "one run has one reference",
    "debug": "write true or false",
    "figure": "one experiment has one figure",
}


@dataclass(frozen=True)
class Cell:
    """One algorithm at one point of a sweep."""

    algorithm: str
    point: dict[str, Any]
    settings: Settings
    offered: dict[str, Any]
    """Values under `algorithm` for a class with no config file, if its constructor takes them."""


@dataclass(frozen=True)
class Grid:
    """One experiment's cells. `axes` lists the swept keys, the algorithm aside."""

    name: str
    axes: tuple[str, ...]
    cells: tuple[Cell, ...]
    """Empty if the run only shows the published leaderboard."""
    settings: Settings
    """The settings of the first point. Use them only for keys that are not swept."""


@dataclass(frozen=True)
class Sweep:
    """All that a command line asks for. `hydra_config` holds the launcher's settings."""

    name: str
    grids: tuple[Grid, ...]
    hydra_config: DictConfig
    restyled: tuple[str, ...]
    """The names whose style the command line adds, which must be algorithms of the run."""
    unmatched: dict[str, str]
    """The `algorithm.NAME` keys that no config has, each with the error if no class accepts it."""

    @property
    def cells(self) -> list[Cell]:
        """The cells of all its experiments."""
        return [cell for grid in self.grids for cell in grid.cells]

    @property
    def settings(self) -> Settings:
        """The first experiment's, for the keys that hold for the whole run."""
        return self.grids[0].settings

    @property
    def out(self) -> Path:
        """The output folder."""
        return Path(os.path.expanduser(self.settings.out or Path("results", self.name)))


def expand(composer: Composer, lines: Sequence[str], own: OwnAlgorithms | None = None) -> Sweep:
    """Compose and validate every config that these overrides lead to, `own` algorithms added."""
    given = parse_overrides(lines)
    names = _experiments([each for each in given if each.key == "experiment"])
    overrides = [each for each in given if not each.key.startswith("hydra")]
    overrides = [each for each in overrides if each.key != "experiment"]
    # The launcher's settings have to wait until the launcher is known.
    tuning = [each.line for each in given if each.key.startswith("hydra.launcher")]
    hydra = [each.line for each in given if each.key.startswith("hydra")]
    hydra = [line for line in hydra if line not in tuning]
    outer = [*hydra, *choose_launcher(composer, names, hydra)]
    parts = [composer.compose([*select("+experiment", name), *outer]).parts for name in names]
    files = [*names, *chain.from_iterable(parts)]
    hydra += choose_launcher(composer, files, hydra)
    bases = {
        name: composer.compose([*select("+experiment", name), *hydra, *tuning])
        for name in files or [""]
    }
    hydra_config = configure_launcher(composer, bases, [*hydra, *tuning])

    grids, used = [], set()
    for name in names or [""]:
        base = bases[name]
        if base.parts and resolve(base) | {"parts": []} != resolve(composer.compose([])):
            raise InputError(
                f"experiment {name}: with parts, it can set nothing else; move the keys to a part"
            )
        for part in base.parts or [name]:
            config = bases[part]
            if base.parts and config.parts:
                raise InputError(
                    f"experiment {name}: its part '{part}' has parts of its own; "
                    "list those directly"
                )
            if base.parts and any(each.key.startswith("algorithm.") for each in _preset(config)):
                # This experiment sweeps a setting of one algorithm, so others cannot replace it.
                rest = [each for each in overrides if each.key not in _CHOOSING]
                grid, configs = _expand_part(composer, part, config, hydra, rest, {})
            else:
                grid, configs = _expand_part(composer, part, config, hydra, overrides, own or {})
            grids.append(grid)
            used |= {each.key for each in overrides if any(has_key(it, each.key) for it in configs)}
    offered = {name for grid in grids for cell in grid.cells for name in cell.offered}
    unmatched = {}
    plain_keys = [each.key for each in in_effect(overrides) if not each.prefix]
    for key in plain_keys:
        if key.startswith("algorithm.") and key not in used:
            if (name := key.removeprefix("algorithm.")) not in offered:
                raise unknown_key(key, configs)
            unmatched[name] = str(unknown_key(key, configs))
    styled = [key.split(".") for key in plain_keys]
    restyled = tuple(
        key[1] for key in styled if key[0] == "styles" and key[1:] and key[1] not in base.styles
    )
    distinct = {grid.name: grid for grid in grids}
    return Sweep(
        "+".join(map(_stem, names)) or "run",
        tuple(distinct.values()),
        hydra_config,
        restyled,
        unmatched,
    )


def _experiments(chosen: Sequence[Override]) -> list[str]:
    if len({each.values for each in chosen if each.prefix == "+"}) > 1:
        raise InputError("+experiment: is given twice; to run both, write +experiment=a,b")
    return [str(name) for name in chosen[-1].values if name] if chosen else []


def _stem(name: str) -> str:
    return name.removesuffix(".yaml").rpartition("/")[2]


def _preset(base: DictConfig) -> list[Override]:
    """The grid that an experiment's file gives."""
    params = OmegaConf.to_container(base.hydra.sweeper.params or OmegaConf.create({}))
    assert isinstance(params, dict)
    lines = [
        f"{key!s}={','.join(map(str, value)) if isinstance(value, list) else value}"
        for key, value in params.items()
    ]
    return parse_overrides(lines)


def _expand_part(
    composer: Composer,
    name: str,
    base: DictConfig,
    hydra: Sequence[str],
    given: Sequence[Override],
    own: OwnAlgorithms,
) -> tuple[Grid, list[DictConfig]]:
    preset = _preset(base)
    overrides = in_effect([*preset, *given])
    last = {each.key: each for each in overrides}
    overrides = [each for each in overrides if each.key not in _CHOOSING]
    swept = {each.key for each in overrides if len(each.values) > 1}
    for key, reason in _NOT_SWEPT.items():
        if key in swept:
            raise InputError(f"{key}: cannot be swept; {reason}")
    algorithms = _algorithms(base, last.get("algorithm"), last.get("add"))
    algorithms = list(dict.fromkeys([*algorithms, *own]))
    if not algorithms:
        _check_published_alone(base, {each.key: each for each in given})
    if len(algorithms) * math.prod(len(each.values) for each in overrides) > MAX_JOBS:
        raise InputError(f"the sweep has more than the limit of {MAX_JOBS} jobs; split it")
    groups = [each for each in overrides if composer.options(each.key)]
    values = [each for each in overrides if each not in groups]
    # An experiment's axis stays one when it is narrowed to a single value.
    swept |= {each.key for each in preset if len(each.values) > 1} & {each.key for each in given}
    keys = list(dict.fromkeys(each.key for each in (*preset, *given)))
    axes = [key for key in keys if key in swept and key in last and key not in _CHOOSING]

    # A merged, added or deleted key would reach the next point. Otherwise a slow copy is needless.
    needs_copy = any(each.prefix or dict in map(type, each.values) for each in values)
    cells, configs, taken = [], [], set[str]()
    # With no algorithm, the default one's cells give the settings, and are then dropped.
    stand_in = [base.hydra.runtime.choices.algorithm]
    for algorithm, choices in product(algorithms or stand_in, _combinations(groups, keys)):
        lines = [*select("+experiment", name), *hydra]
        composed = _compose_cell(composer, lines, algorithm, choices, own)
        is_class = algorithm in own or algorithm not in composer.options("algorithm")
        for setting in _combinations(values, keys):
            config = copy.deepcopy(composed) if needs_copy else composed
            offered, arguments, picked = dict[str, Any](), dict[str, Any](), dict[str, Any]()
            for override, value in setting:
                if is_argument(override.key) and override.prefix != "~":
                    arguments[override.key] = merged(arguments.get(override.key), value)
                elif override.key.startswith(_OPEN_GROUPS) and not override.prefix:
                    assign(config, "+", override.key, value)
                # A key under `algorithm` applies to the algorithms that have it.
                elif (
                    override.prefix
                    or not override.key.startswith("algorithm.")
                    or has_key(config, override.key)
                ):
                    assign(config, override.prefix, override.key, value)
                elif is_class and (argument := override.key.partition(".")[2]).isidentifier():
                    filled_in = _resolved(config, override.key, value)
                    offered[argument] = merged(offered.get(argument), filled_in)
            for override, value in (*choices, *setting):
                picked[override.key] = merged(picked.get(override.key), value)
            plain = resolve(config)
            _spell_out_rest(composer, plain["algorithm"])
            arguments = {key: _resolved(config, key, value) for key, value in arguments.items()}
            taken |= give_arguments(plain, arguments)
            settings = Settings.parse(plain)
            cells.append(Cell(algorithm, {key: picked[key] for key in axes}, settings, offered))
        configs += [composed, config]
    refuse_unused([each.key for each in values if each.prefix != "~"], taken)
    kept = tuple(cells) if algorithms else ()
    return Grid(_stem(name) or "run", tuple(axes), kept, cells[0].settings), configs


def _spell_out_rest(composer: Composer, algorithm: dict[str, Any]) -> None:
    """Replace the name in `rest_by` of a built-in agent with the config of that algorithm."""
    name = algorithm.get("rest_by")
    if isinstance(name, str) and algorithm.get("_target_") == "jc5a.algorithms.Agent":
        rest = resolve(composer.compose(select("algorithm", name)))["algorithm"]
        algorithm["rest_by"] = {key: value for key, value in rest.items() if key != "label"}


def _check_published_alone(base: DictConfig, given: dict[str, Override]) -> None:
    """Check a run with no algorithm. It can only show the published leaderboard, unchanged."""
    if (given["figure"].values[0] if "figure" in given else base.figure) != "leaderboard":
        raise InputError("algorithm: there is none to run; name one with algorithm= or add=")
    for key in given:
        if key.startswith(("scenario", "seeds", "weights", "algorithm.", "algorithm/")):
            raise InputError(
                f"{key}: cannot change the published rows; name an algorithm to run with add="
            )


def _resolved(config: DictConfig, key: str, value: Any) -> Any:
    """A value with its interpolations filled in, as if the config had the key."""
    group = key.partition(".")[0]
    name = key.partition(".")[2] if group == "algorithm" else key.replace(".", "_")
    assign(config, "+", f"{group}.{name}", value)
    plain = resolve(config)[group][name]
    assign(config, "~", f"{group}.{name}", None)
    return plain


def _algorithms(base: DictConfig, chosen: Override | None, added: Override | None) -> list[str]:
    values = [*(chosen.values if chosen else [base.hydra.runtime.choices.algorithm])]
    values += [*(added.values if added else []), resolve(base)["add"]]
    names = [name for value in values for name in (value if isinstance(value, list) else [value])]
    return list(dict.fromkeys(str(name).removesuffix(".yaml") for name in names))


def _combinations(
    overrides: list[Override], keys: list[str]
) -> Iterator[list[tuple[Override, Any]]]:
    """Each way to pick one value per override. The first of `keys` varies most slowly."""
    order = sorted(range(len(overrides)), key=lambda at: keys.index(overrides[at].key))
    for values in product(*(overrides[at].values for at in order)):
        yield [(each, values[order.index(at)]) for at, each in enumerate(overrides)]


def _compose_cell(
    composer: Composer,
    lines: list[str],
    algorithm: str,
    choices: Sequence[tuple[Override, Any]],
    own: OwnAlgorithms,
) -> DictConfig:
    """The config of one algorithm: a name from the group, or the user's own class."""
    lines = lines + [line for each, value in choices for line in select(each.key, value)]
    known = composer.options("algorithm")
    if algorithm in own and is_reserved("algorithm", algorithm):
        raise InputError(f"'{algorithm}' is a built-in algorithm's name; give yours another")
    if algorithm in known and algorithm not in own:
        return composer.compose([*lines, *select("algorithm", algorithm)])
    if "." not in algorithm and algorithm not in own:
        hint = (
            suggestion(algorithm, known)
            or f"; choose from {', '.join(known)}, or give module.Class"
        )
        raise InputError(f"algorithm: there is no '{algorithm}'{hint}")
    config = composer.compose(lines)
    config.algorithm = own.get(algorithm, {"_target_": algorithm})
    return config
