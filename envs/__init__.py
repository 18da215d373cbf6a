"""The optimisation problem: scenarios, slots, decisions and the environments for agents.

- `Scenario` holds the parameters, and `Episode` draws a sequence of slots from them.
- A `Slot` is the input of an algorithm, and a `Decision` is its output.
- `evaluate` is the referee. It checks a decision and computes its cost.
- `IcpsEnv` and `parallel_env` are the Gymnasium and PettingZoo environments.
- `read_slot`, `write_slot`, `read_decision` and `write_decision` exchange JSON files with solvers
  in other languages.

An ISD is an industrial sensor device, and the MBS is the macro base station. In array shapes,
`isds`, `uavs` and `services` are the numbers of ISDs, UAVs and services. The names in `__all__`
are the public interface.
"""

from jc5a.envs.common import InputError, InputWarning
from jc5a.envs.flight import fly, move, straight_flight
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
    PerResource,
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
    observe,
    parallel_env,
)
from jc5a.envs.scenarios import (
    Arrivals,
    Demand,
    Devices,
    Episode,
    Estimator,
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
    "Estimator",
    "Fading",
    "FreeSpace",
    "GaussMarkov",
    "IcpsEnv",
    "InputError",
    "InputWarning",
    "Motion",
    "Observation",
    "Outcome",
    "Paths",
    "PerResource",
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
    "straight_flight",
    "write_decision",
    "write_slot",
]

hand_over(__name__)  # In a checkout, `import envs` finds this file too.
