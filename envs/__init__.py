"""The problem: slots, decisions, the referee, scenarios and the Gymnasium environment.

The names in `__all__` are the public interface.
"""

from jc5a.envs.common import InputError
from jc5a.envs.inputs import read_decision, read_slot, write_decision, write_slot
from jc5a.envs.model import (
    DELAY_PARTS,
    IDLE,
    LOCAL,
    MBS,
    STAGES,
    Decision,
    Outcome,
    Slot,
    evaluate,
    next_caches,
)
from jc5a.envs.rl import Action, IcpsEnv, Observation, Sizes, decode, move, observe
from jc5a.envs.scenarios import Episode, RuleError, Scenario
from jc5a.old_names import hand_over

__all__ = [
    "DELAY_PARTS",
    "IDLE",
    "LOCAL",
    "MBS",
    "STAGES",
    "Action",
    "Decision",
    "Episode",
    "IcpsEnv",
    "InputError",
    "Observation",
    "Outcome",
    "RuleError",
    "Scenario",
    "Sizes",
    "Slot",
    "decode",
    "evaluate",
    "move",
    "next_caches",
    "observe",
    "read_decision",
    "read_slot",
    "write_decision",
    "write_slot",
]

hand_over(__name__)  # In a checkout, `import envs` finds this file too.
