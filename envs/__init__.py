"""The problem: slots, decisions, the referee, scenarios and the Gymnasium environment.

The names in `__all__` are the public interface.
"""

import gymnasium

from envs.action import Action, decode, move
from envs.caching import next_caches
from envs.decision import IDLE, LOCAL, MBS, STAGES, Decision
from envs.episode import Episode, RuleError
from envs.errors import InputError
from envs.files import read_decision, read_slot, write_decision, write_slot
from envs.gym_env import IcpsEnv
from envs.observation import Observation, Sizes, observe
from envs.referee import DELAY_PARTS, Outcome, evaluate
from envs.scenario import Scenario
from envs.slot import Slot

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

gymnasium.register("jc5a/ICPS-v0", entry_point="envs.gym_env:IcpsEnv")
