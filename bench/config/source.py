"""A file source for Hydra that accepts common text encodings and rejects huge files."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import DictConfig, OmegaConf

from jc5a.envs import InputError
from jc5a.envs.common import MAX_NESTING, MAX_YAML_BYTES, MAX_YAML_NODES
from jc5a.envs.inputs import decode_text, read_bytes

_PACKAGE_LINE = re.compile(r"^[ \t]*#[ \t]*@package[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_CHOOSES_LAUNCHER = re.compile(r"override +/?hydra/launcher")


class TolerantSource(FileConfigSource):
    """Handles a byte-order mark, which hides `# @package` from Hydra's own source."""

    stand_ins: ClassVar[Mapping[Path, Path]] = {}
    launcher: ClassVar[str | None] = None

    def load_config(self, config_path: str) -> ConfigResult:
        """Read one config file."""
        name = self._normalize_file_name(config_path)
        path = Path(self.path) / name
        path = self.stand_ins.get(path, path)
        text = decode_text(read_bytes(path, MAX_YAML_BYTES), path)
        try:
            _check_size(text, path)
            config = OmegaConf.create(text)
        except yaml.MarkedYAMLError as error:
            line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
            raise InputError(f"{path}: {line}is not valid YAML: {error.problem}") from None
        except InputError:
            raise
        except Exception as error:  # OmegaConf asserts on some documents
            cause = str(error).partition("\n")[0] or "it should be a mapping of keys"
            raise InputError(f"{path}: is not a config: {cause}") from None
        if not isinstance(config, DictConfig) or not config:
            raise InputError(f"{path}: should be a mapping of keys, and not an empty one")
        replaced = self.launcher and _launcher_named(config) not in (None, self.launcher)
        if replaced and isinstance(config.get("hydra"), DictConfig):
            # The run uses another launcher, which would refuse these settings.
            config.hydra.pop("launcher", None)
        header = ConfigSource._get_header_dict("")
        if declared := _PACKAGE_LINE.search(text):
            header["package"] = declared[1]
        elif name.startswith("experiment/"):
            # An experiment means nothing anywhere but at the top level.
            header["package"] = "_global_"
        return ConfigResult(self.provider, f"{self.scheme()}://{self.path}", config, header)


def _launcher_named(config: DictConfig) -> object:
    for entry in config.defaults if OmegaConf.is_list(config.get("defaults")) else ():
        for key in entry if isinstance(entry, DictConfig) else ():
            if _CHOOSES_LAUNCHER.fullmatch(str(key)):
                return entry[key]
    return None


@contextmanager
def tolerant_files(stand_ins: Mapping[Path, Path], launcher: str | None = None) -> Iterator[None]:
    """Have Hydra read folders with `TolerantSource`, and leave it as it was afterwards.

    Each key of `stand_ins` is read from its value. `launcher` is the one that the run uses.
    """
    Plugins.instance()  # The first call registers the source that is swapped out.
    sources = SourcesRegistry.instance().types
    stock = sources["file"]
    sources["file"] = type("Source", (TolerantSource,), {"stand_ins": stand_ins})
    TolerantSource.launcher = launcher  # On the base class, since a loader keeps its sources.
    try:
        yield
    finally:
        sources["file"] = stock


def _check_size(text: str, path: Path) -> None:
    """Count levels, and nodes as aliases would expand, before anything is built."""
    nodes = 0
    opened: list[tuple[str | None, int]] = []
    anchored: dict[str | None, int] = {}
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, nodes))
            anchored[event.anchor] = MAX_YAML_NODES  # An alias inside its own anchor never ends.
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            anchored[anchor] = nodes - before
        nodes += anchored.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > MAX_NESTING:
            raise InputError(f"{path}: nested deeper than the limit of {MAX_NESTING} levels")
        if nodes > MAX_YAML_NODES:
            raise InputError(f"{path}: expands to more than the limit of {MAX_YAML_NODES} entries")
