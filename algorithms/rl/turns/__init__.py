"""A slot as a sequence of turns, in which each device sees what the others have chosen."""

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
