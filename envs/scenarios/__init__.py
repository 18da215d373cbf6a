"""Scenarios and their episodes: the devices, their motion, their tasks and the fading."""

from jc5a.envs.scenarios.arrivals import Arrivals, Demand
from jc5a.envs.scenarios.draws import Draws
from jc5a.envs.scenarios.episode import Episode, RuleError
from jc5a.envs.scenarios.estimation import Estimator
from jc5a.envs.scenarios.layout import lay_out
from jc5a.envs.scenarios.motion import Devices, GaussMarkov, Motion
from jc5a.envs.scenarios.presets import FORMULAS, ScenarioLike, as_scenario
from jc5a.envs.scenarios.propagation import Propagation
from jc5a.envs.scenarios.scenario import ASSUMED, Scenario
from jc5a.envs.scenarios.seeds import Split, derive_seed, stream

__all__ = [
    "ASSUMED",
    "FORMULAS",
    "Arrivals",
    "Demand",
    "Devices",
    "Draws",
    "Episode",
    "Estimator",
    "GaussMarkov",
    "Motion",
    "Propagation",
    "RuleError",
    "Scenario",
    "ScenarioLike",
    "Split",
    "as_scenario",
    "derive_seed",
    "lay_out",
    "stream",
]
