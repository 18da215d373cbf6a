"""The one launcher of a run, from its experiment files and its command line."""

from collections.abc import Mapping, Sequence

from omegaconf import DictConfig, OmegaConf

from jc5a.bench.config.composer import LAUNCHER, Composer, select
from jc5a.bench.config.overrides import leaves
from jc5a.envs import InputError


def choose_launcher(
    composer: Composer, experiments: Sequence[str], lines: Sequence[str]
) -> list[str]:
    """The override that selects the launcher which the experiments name, unless `lines` has one."""
    if any(line.startswith(f"{LAUNCHER}=") for line in lines):
        return []
    named = {name: choice for name in experiments if (choice := composer.launcher_of(name))}
    return select(LAUNCHER, _agreed(LAUNCHER, named)) if named else []


def configure_launcher(
    composer: Composer, configs: Mapping[str, DictConfig], lines: Sequence[str]
) -> DictConfig:
    """The first experiment's config, with the launcher settings of all the experiments."""
    first = next(iter(configs.values()))
    if len(configs) > 1:
        defaults = _settings(composer.compose(lines))
        changed: dict[str, dict[str, object]] = {}
        for name, config in configs.items():
            for key, value in _settings(config).items():
                if (key, value) not in defaults.items():
                    changed.setdefault(key, {})[name] = value
        for key, values in changed.items():
            OmegaConf.update(first, key, _agreed(key, values), force_add=True)
    return first


def _settings(config: DictConfig) -> dict[str, object]:
    return leaves("hydra.launcher", OmegaConf.to_container(config.hydra.launcher))


def _agreed(key: str, by_experiment: Mapping[str, object]) -> object:
    """The value that all these experiments give to a key."""
    first, *others = by_experiment.values()
    if any(value != first for value in others):
        stated = ", ".join(f"{name} sets {value}" for name, value in by_experiment.items())
        raise InputError(
            f"{key}: a run has one launcher, but its experiments disagree ({stated}). "
            f"Run them separately, or add {key}=VALUE to the command"
        )
    return first
