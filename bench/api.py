"""The harness from Python."""

import hashlib
import sys
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path

import cloudpickle
import pandas as pd

from jc5a.bench.config import Composer, expand
from jc5a.bench.report import publish
from jc5a.bench.running import run_sweep
from jc5a.bench.stored import load as load
from jc5a.bench.terminal import say
from jc5a.envs import InputError

# Nobody can tell what a notebook's class depends on, so its results last for one Python session.
_SESSION = uuid.uuid4().bytes


def compare(
    *overrides: str,
    algorithms: Mapping[str, object] | None = None,
    config_dirs: Sequence[str | Path] = (),
) -> pd.DataFrame:
    """Run as the command line would with these overrides, and return the rows of `episodes.csv`.

    `algorithms` adds your own, by name: each a class, a function that makes an algorithm, or an
    instance, which is copied for each episode. Failed episodes are rows, not exceptions.
    Unusable input raises `envs.InputError`.
    """
    own, factories = {}, {}
    for name, algorithm in (algorithms or {}).items():
        own[name], factories[name] = _describe(name, algorithm)
    command = f"bench.compare({', '.join(map(repr, overrides))}) with {list(own)}"
    out, manifest = run_sweep(expand(Composer(config_dirs), overrides, own), command, factories)
    results = publish(out, manifest)
    if failed := len(results.unfinished()):
        say(f"warning: {failed} episodes failed; see the columns status and reason")
    return results.episodes()


def _describe(name: str, algorithm: object) -> tuple[dict[str, str], bytes]:
    """An algorithm's config and, if a worker could not import it, its pickle."""
    if not (callable(algorithm) or hasattr(algorithm, "decide")):
        raise InputError(
            f"algorithms['{name}']: should be a class, a factory, or have decide(slot)"
        )
    module = sys.modules.get(getattr(algorithm, "__module__", ""))
    attribute = getattr(algorithm, "__name__", "")
    in_a_file = module and module.__name__ != "__main__" and getattr(module, "__file__", None)
    if module and in_a_file and getattr(module, attribute, None) is algorithm:
        return {"_target_": f"{module.__name__}.{attribute}"}, b""
    try:
        pickled: bytes = cloudpickle.dumps(algorithm)
    except Exception as error:
        raise InputError(f"algorithms['{name}']: cannot be sent to a worker: {error}") from None
    return {"object": name, "digest": hashlib.sha256(_SESSION + pickled).hexdigest()}, pickled
