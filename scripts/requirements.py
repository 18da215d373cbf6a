"""List what `pyproject.toml` requires, in ways that pip cannot ask for."""

import argparse
import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
_TRAINING = ("train", "torchrl", "tensorboard")


def requirements(extras: Iterable[str], training: bool = True, lowest: bool = False) -> list[str]:
    """With these extras; maybe without the training stack, or each at its lower bound."""
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    groups: dict[str, list[str]] = project["optional-dependencies"]

    def expanded(names: Iterable[str]) -> Iterator[str]:
        for line in (line for name in names for line in groups[name]):
            ours = re.fullmatch(r"jc5a\[(.*)\]", line)
            yield from expanded(ours[1].split(",")) if ours else [line]

    left_out = set() if training else {_name(line) for line in expanded(_TRAINING)}
    left_out |= {"torchrl"} if lowest else set()  # It needs a newer torch than all else does.
    lines = [*project["dependencies"], *expanded(extras)]
    kept = [line for line in dict.fromkeys(lines) if _name(line) not in left_out]
    return [line.replace(">=", "==", 1) for line in kept] if lowest else kept


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extras", nargs="*")
    parser.add_argument("--no-training", action="store_true")
    parser.add_argument("--lowest", action="store_true")
    given = parser.parse_args()
    print(*requirements(given.extras, not given.no_training, given.lowest), sep="\n")
