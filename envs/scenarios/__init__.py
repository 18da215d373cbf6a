"""Where episodes come from: devices and tasks."""

from jc5a.envs.scenarios.episode import Episode, RuleError
from jc5a.envs.scenarios.layout import lay_out
from jc5a.envs.scenarios.motion import Devices, GaussMarkov, Motion
from jc5a.envs.scenarios.scenario import ASSUMED, Scenario
from jc5a.envs.scenarios.seeds import Split, derive_seed, stream

__all__ = [
    "ASSUMED",
    "Devices",
    "Episode",
    "GaussMarkov",
    "Motion",
    "RuleError",
    "Scenario",
    "Split",
    "derive_seed",
    "lay_out",
    "stream",
]
