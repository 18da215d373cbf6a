"""The earlier name of `jc5a.bench`. It steps aside for your own folder of this name."""

from typing import TYPE_CHECKING

from jc5a.old_names import hand_over

if TYPE_CHECKING:
    from jc5a.bench import *  # noqa: F403

hand_over(__name__)
