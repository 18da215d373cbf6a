"""The earlier name of `jc5a.envs`. It steps aside for your own folder of this name."""

from typing import TYPE_CHECKING

from jc5a.old_names import hand_over

if TYPE_CHECKING:
    from jc5a.envs import *  # noqa: F403

hand_over(__name__)
