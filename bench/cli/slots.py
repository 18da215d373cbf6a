"""Reading the slot files that a command names."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from jc5a.envs import InputError, Slot, read_slot
from jc5a.envs.common import one_line
from jc5a.envs.inputs import MissingChannelError
from jc5a.envs.scenarios import Propagation


def about_channel(line: str) -> bool:
    """Whether a setting names a channel's class or one of its arguments."""
    return line.lstrip("+").startswith(("scenario.channel=", "scenario.channel."))


def read_with_channel(path: Path, settings: Sequence[str]) -> Slot:
    """A slot, with the path loss that the user's `--set` names. The file's own word loads none."""
    lines = [*filter(about_channel, settings)]
    try:
        slot = read_slot(path)
    except MissingChannelError:
        if not lines:
            raise
    else:
        if lines:
            raise InputError(f"--set: {path} holds its own channel")
        return slot
    from jc5a.bench.config import Composer, expand

    first, *others = expand(Composer(), lines).cells
    if others:
        raise InputError("--set: a slot has one channel, so it cannot be swept")
    sys.path.append(os.getcwd())
    try:
        channel = Propagation(first.settings.scenario, 0, "benchmark").own_gain
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"scenario.channel: {one_line(error)}") from error
    if channel is None:
        raise InputError(f"--set: {path} needs a scenario.channel with a gain of its own")
    return read_slot(path, channel)
