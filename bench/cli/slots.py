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
    """Read a slot, with the channel class that `--set` names.

    A class that only the file names is never imported, because a file must not run code.
    """
    lines = [*filter(about_channel, settings)]
    try:
        slot = read_slot(path)
    except MissingChannelError:
        if not lines:
            raise
    else:
        if lines:
            raise InputError(f"--set: {path} holds its own channel; leave out scenario.channel")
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
        raise InputError(f"--set: {path} needs a scenario.channel class that has a gain method")
    return read_slot(path, channel)
