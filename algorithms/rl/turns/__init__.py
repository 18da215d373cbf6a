"""A slot as a sequence of steps, one device at a time. Each device sees the earlier choices.

In the names of this package, a turn is one device's step, and a row is one device's observation.
"""

from jc5a.algorithms.rl.turns.layout import COLUMNS, DORMANT, LIMIT, SITES
from jc5a.algorithms.rl.turns.slot_turns import OUTPUTS, Decides, Manner, Rounds, Turns

__all__ = [
    "COLUMNS",
    "DORMANT",
    "LIMIT",
    "OUTPUTS",
    "SITES",
    "Decides",
    "Manner",
    "Rounds",
    "Turns",
]
