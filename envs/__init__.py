"""The problem: slots, decisions, the referee, scenarios and the environments for agents.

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
    Channel,
    Decision,
    Fading,
    FreeSpace,
    Outcome,
    Paths,
    Probabilistic,
    Slot,
    Tasks,
    evaluate,
    next_caches,
)
from jc5a.envs.rl import (
    Action,
    IcpsEnv,
    Observation,
    Sizes,
    decode,
    fly,
    move,
    observe,
    parallel_env,
)
from jc5a.envs.scenarios import (
    Arrivals,
    Demand,
    Devices,
    Episode,
    GaussMarkov,
    Motion,
    RuleError,
    Scenario,
)
from jc5a.old_names import hand_over

__all__ = [
    "DELAY_PARTS",
    "IDLE",
    "LOCAL",
    "MBS",
    "STAGES",
    "Action",
    "Arrivals",
    "Channel",
    "Decision",
    "Demand",
    "Devices",
    "Episode",
    "Fading",
    "FreeSpace",
    "GaussMarkov",
    "IcpsEnv",
    "InputError",
    "Motion",
    "Observation",
    "Outcome",
    "Paths",
    "Probabilistic",
    "RuleError",
    "Scenario",
    "Sizes",
    "Slot",
    "Tasks",
    "decode",
    "evaluate",
    "fly",
    "move",
    "next_caches",
    "observe",
    "parallel_env",
    "read_decision",
    "read_slot",
    "write_decision",
    "write_slot",
]

hand_over(__name__)  # In a checkout, `import envs` finds this file too.
