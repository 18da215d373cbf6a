"""Composing configs with Hydra, from our `conf` and the user's own folders."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.utils import setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException

from jc5a.bench.config.components import COMPONENT_KEY
from jc5a.bench.config.source import tolerant_files
from jc5a.envs import InputError
from jc5a.envs.common import TARGET, closest, suggestion
from jc5a.envs.scenarios import FORMULAS

# By path and not by import, which a user's own `conf` package could shadow.
CONF_FOLDER = Path(__file__).parents[2] / "conf"
LAUNCHER = "hydra/launcher"

# The config names of release 1.0. A user may already have a file with any name that came later.
_RESERVED = {
    "algorithm": "ao ddpg dutc ebcc exact ils jc5a lc ppo psca random su",
    "algorithm/allocation": "equal optimal",
    "algorithm/eviction": "demand lru",
    "algorithm/placement": "bsumm ils psca relaxed",
    "algorithm/trajectory": "ddpg hover sca",
    "experiment/sensitivity": "deadline_weight fetch_delay library_size zipf_exponent",
    "experiment": "cache_sweep compute_sweep convergence isd_sweep optimality paper scale "
    "sensitivity trajectory",
    "scenario": "hotspots journal paper scaled tight_energy",
    "train": "common ddpg dutc ppo",
}
_LAUNCHER_EXTRAS = {"submitit_slurm": "slurm", "submitit_local": "slurm", "ray": "ray"}


class Composer:
    """Hydra's loader, with errors in one line. It leaves Hydra's global instance alone."""

    def __init__(self, config_dirs: Sequence[str | Path] = ()) -> None:
        setup_globals()
        for name, resolver in FORMULAS.items():
            OmegaConf.register_new_resolver(name, resolver, replace=True)
        search_path = create_config_search_path(f"file://{CONF_FOLDER}")
        self._stand_ins: dict[Path, Path] = {}
        for folder in config_dirs:
            if not Path(folder).is_dir():
                raise InputError(f"--config-dir: {folder} is not a folder")
            self._stand_ins |= _stand_ins(Path(folder))
            # Hydra requires its schemas to come last.
            search_path.prepend("user", f"file://{Path(folder).resolve()}", anchor="schema")
        with tolerant_files(self._stand_ins):
            self._loader = ConfigLoaderImpl(search_path)

    def options(self, group: str) -> list[str]:
        """The names that a config group offers; none if `group` is not one."""
        return [] if "." in group else self._loader.get_group_options(group)

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        """The config for overrides that do not sweep."""
        with self._reading(overrides):
            return self._loader.load_configuration("config", list(overrides), RunMode.RUN)

    def launcher_of(self, experiment: str) -> str | None:
        """The launcher that an experiment's file names, if it names one."""
        lines = select("+experiment", experiment)
        with self._reading(lines):
            found = self._loader.compute_defaults_list("config", lines, RunMode.RUN).overrides
        is_default = found.override_metadata[LAUNCHER].containing_config_path == "launching"
        return None if is_default else str(found.override_choices[LAUNCHER])

    @contextmanager
    def _reading(self, overrides: Sequence[str]) -> Iterator[None]:
        given = {key: value for key, _, value in (line.partition("=") for line in overrides)}
        try:
            with tolerant_files(self._stand_ins, given.get(LAUNCHER, "").strip("'\"")):
                yield
        except MissingConfigException as error:
            group, _, name = (error.missing_cfg_file or "").rpartition("/")
            hint = (
                suggestion(name, error.options or ())
                or f"; choose from {', '.join(error.options or ())}"
            )
            if group == LAUNCHER and name in _LAUNCHER_EXTRAS:
                hint = f'; in the checkout, run pip install ".[{_LAUNCHER_EXTRAS[name]}]"'
            raise InputError(f"{group or 'defaults'}: there is no '{name}'{hint}") from None
        except (HydraException, OmegaConfBaseException, ValueError) as error:
            cause = error.__cause__ or error
            raise InputError(" ".join(str(cause).splitlines()[:2])) from None


def select(group: str, name: object) -> list[str]:
    """The override that selects a file of a config group. An empty name gives no override."""
    quoted = str(name).replace("\\", "\\\\").replace("'", "\\'")
    return [f"{group}='{quoted}'"] if name else []


def is_reserved(group: str, name: str) -> bool:
    """Whether a name always means the built-in config. Otherwise a user's file comes first."""
    return name in _RESERVED.get(group, "").split()


def _stand_ins(folder: Path) -> dict[Path, Path]:
    """Map each built-in file to the user's file of the same name, which replaces it."""
    found = {}
    for path in folder.glob("*/**/*.yaml"):
        ours = CONF_FOLDER / path.relative_to(folder)
        if ours.exists() and not ours.samefile(path):
            group = path.parent.relative_to(folder).as_posix()
            if not is_reserved(group, path.stem):
                found[ours] = path.resolve()
            elif "/" not in group:
                raise InputError(f"{path}: a built-in config has this name; give yours another")
    return found


def has_key(config: DictConfig, key: str) -> bool:
    """Whether a dotted key exists, even with a null value."""
    node: Any = config
    for part in key.split("."):
        if not isinstance(node, DictConfig) or part not in node.keys():  # noqa: SIM118
            return False
        node = node._get_node(part)
    return True


def assign(config: DictConfig, prefix: str, key: str, value: Any) -> None:
    """Apply one value as Hydra would: a key must exist unless it is added with '+'."""
    if prefix in ("", "~") and not has_key(config, key):
        raise unknown_key(key, [config])
    parent, _, leaf = key.rpartition(".")
    try:
        with open_dict(config):
            if prefix == "~":
                if value is not None and value != (present := OmegaConf.select(config, key)):
                    raise ValueError(f"cannot be deleted, since it is {present} and not {value}")
                del (OmegaConf.select(config, parent) if parent else config)[leaf]
            else:
                merge = isinstance(value, dict)
                if merge and COMPONENT_KEY.fullmatch(key) and TARGET in value:
                    # Another class for a component must not inherit the earlier arguments.
                    merge = value[TARGET] == OmegaConf.select(config, f"{key}.{TARGET}")
                OmegaConf.update(config, key, value, merge=merge, force_add=True)
    except (OmegaConfBaseException, ValueError) as error:
        raise InputError(f"{key}: {str(error).splitlines()[0]}") from None


def unknown_key(key: str, configs: Sequence[DictConfig]) -> InputError:
    """An error that suggests the likely intended key."""
    known = sorted({name for config in configs for name in _keys(config)})
    leaf = key.rpartition(".")[2]
    elsewhere = [name for name in known if name.endswith(f".{leaf}")]
    match = closest(key, [*known, "experiment"], 0.75) or next(iter(elsewhere), None)
    hint = f"; did you mean '{match}'?" if match else suggestion(key, known)
    return InputError(f"unknown key '{key}'{hint}")


def _keys(config: DictConfig, prefix: str = "") -> Iterator[str]:
    for name in config.keys() - {"hydra", "styles"}:
        yield f"{prefix}{name!s}"
        if isinstance(node := config._get_node(name), DictConfig) and not node._is_none():
            yield from _keys(node, f"{prefix}{name!s}.")


def resolve(config: DictConfig) -> dict[str, Any]:
    """The config as plain data, without Hydra's own node."""
    plain = {}
    for key in config.keys() - {"hydra"}:
        try:
            value = config[key]
            plain[key] = (
                OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
                if OmegaConf.is_config(value)
                else value
            )
        except OmegaConfBaseException as error:
            raise InputError(f"{error.full_key or key!s}: {str(error).splitlines()[0]}") from None
    return cast(dict[str, Any], plain)
