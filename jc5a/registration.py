"""Registering the environment without importing Gymnasium.

Gymnasium imports NumPy. That would slow `--help`, and start NumPy's threads before we limit them.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ENVIRONMENT_ID = "jc5a/ICPS-v0"


def register_with_gymnasium() -> None:
    """Register now if Gymnasium is loaded, or else as soon as it is."""
    gymnasium = sys.modules.get("gymnasium")
    if gymnasium is None:
        sys.meta_path.insert(0, _AfterGymnasium())
    elif _ENVIRONMENT_ID not in gymnasium.registry:
        gymnasium.register(_ENVIRONMENT_ID, entry_point="jc5a.envs:IcpsEnv")


class _AfterGymnasium:
    """Lets the usual finders load Gymnasium, then registers."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "gymnasium":
            return None
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        spec = next(filter(None, (finder.find_spec(name, path) for finder in later)), None)
        loader: Any = spec and spec.loader
        if loader:
            execute = loader.exec_module

            def execute_then_register(module: ModuleType) -> None:
                execute(module)
                if module.__name__ == name:
                    register_with_gymnasium()

            loader.exec_module = execute_then_register
        return spec
