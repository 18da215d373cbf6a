"""The problem: slots, decisions, the referee, scenarios and the Gymnasium environment.

The names in `__all__` are the public interface.
"""

from jc5a.envs.action import Action, decode, move
from jc5a.envs.caching import next_caches
from jc5a.envs.decision import IDLE, LOCAL, MBS, STAGES, Decision
from jc5a.envs.episode import Episode, RuleError
from jc5a.envs.errors import InputError
from jc5a.envs.files import read_decision, read_slot, write_decision, write_slot
from jc5a.envs.gym_env import IcpsEnv
from jc5a.envs.observation import Observation, Sizes, observe
from jc5a.envs.referee import DELAY_PARTS, Outcome, evaluate
from jc5a.envs.scenario import Scenario
from jc5a.envs.slot import Slot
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
