"""Keeping the import names of release 1.0: `envs`, `algorithms` and `bench`.

`import envs` gives the same module as `import jc5a.envs`. A user may have their own package with
one of these names. The import then gives the user's package. If that package lacks a public name,
the name is taken from jc5a.
"""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from jc5a.moved import current_module, same_module

OLD_NAMES = ("envs", "algorithms", "bench")


def hand_over(name: str) -> None:
    """If a package is being imported under an old name, replace it with the right package."""
    if name in OLD_NAMES:
        _install_finder()
        del sys.modules[name]
        importlib.import_module(name)


def watch_old_names() -> None:
    """Prepare to load a user's algorithm, which may import jc5a by the old names.

    After this call, even a user's package with an `__init__.py` falls back to jc5a's names.
    """
    _FINDER.backs_packages = True
    _install_finder()


def _install_finder() -> None:
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)


def users_package(name: str, search_path: Sequence[str]) -> ModuleSpec | None:
    """Find the user's own module or folder with an old name. A folder with no code is ignored."""
    # A checkout or an install of jc5a holds our folder or alias of that name.
    entries = [entry for entry in search_path if not Path(entry, "jc5a", "old_names.py").exists()]
    spec = PathFinder.find_spec(name, entries)
    if spec is None or spec.origin:
        return spec
    # A plain list, which Python will not recompute from the whole path and so lose.
    places = [Path(entry, name).absolute() for entry in entries]
    folders = [str(place) for place in places if place.is_dir()]
    spec.submodule_search_locations = folders
    return spec if any(any(Path(folder).rglob("*.py")) for folder in folders) else None


class _Finder:
    backs_packages = False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] not in OLD_NAMES:
            return None
        if name in OLD_NAMES:
            theirs = users_package(name, sys.path)
            if theirs is None:
                return same_module(name, f"jc5a.{name}")
            return _backed_by_ours(theirs) if self.backs_packages or not theirs.origin else theirs
        parent = sys.modules.get(name.rpartition(".")[0])
        if parent and not parent.__name__.startswith("jc5a.") and PathFinder.find_spec(name, path):
            return None  # The user's own.
        if name in ("bench.__main__", "bench.published"):  # `python -m` needs their code.
            return PathFinder.find_spec(name, importlib.import_module("jc5a.bench").__path__)
        return same_module(name, f"jc5a.{current_module(name)}")


_FINDER = _Finder()


def _backed_by_ours(spec: ModuleSpec) -> ModuleSpec:
    """Make a user's package fall back to jc5a for the public names that it lacks."""
    loader: Any = _BackedByOurs(spec)
    backed = ModuleSpec(spec.name, loader, origin=spec.origin)
    backed.submodule_search_locations = spec.submodule_search_locations
    backed.has_location = spec.has_location
    return backed


class _BackedByOurs:
    def __init__(self, spec: ModuleSpec) -> None:
        self._spec = spec

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return importlib.util.module_from_spec(self._spec)

    def exec_module(self, module: ModuleType) -> None:
        name, failure = module.__name__, None
        module.__spec__ = self._spec
        assert self._spec.loader is not None

        def ours(attribute: str) -> Any:
            folders = list(vars(module).get("__path__", ()))
            if not attribute.startswith("__") and not PathFinder.find_spec(attribute, folders):
                package = importlib.import_module(f"jc5a.{name}")
                if attribute in package.__all__:
                    return getattr(package, attribute)
                if failure:
                    raise failure
            raise AttributeError(f"module '{name}' has no attribute '{attribute}'")

        vars(module)["__getattr__"] = ours
        try:
            self._spec.loader.exec_module(module)
        except Exception as error:
            # Release 1.0 never ran this file. So raise the error only when a name needs the file.
            failure = error
            print(f"warning: importing {self._spec.origin} failed: {error!r}", file=sys.stderr)
