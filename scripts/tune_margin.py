"""Find the deadline margin that suits the paper's algorithms best, on training episodes.

Run `python -m scripts.tune_margin`. Every algorithm has the same weight in the choice.
"""

import numpy as np
import pandas as pd

from jc5a.algorithms import Agent, Alternating, Bsumm, EqualShares, Hover, PenaltySca, Pilot
from jc5a.envs import Episode, Scenario

_ERRORS = ({"channel_error_db": 3.0}, {"cycles_error": 0.2})
_MARGINS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3)
_SEEDS, _SLOTS = 6, 8


def _cost_s(algorithm: Agent | Alternating, scenario: Scenario) -> float:
    costs_s = []
    for seed in range(_SEEDS):
        episode = Episode(scenario, seed, "training")
        algorithm.reset(seed)
        while not episode.done:
            costs_s.append(episode.advance(algorithm.decide(episode.slot)).cost_s)
    return float(np.mean(costs_s))


def main() -> None:
    """Print each algorithm's cost at each margin, as a ratio to its cost without a margin."""
    algorithms: dict[str, Agent | Alternating] = {
        "jc5a": Alternating(),
        "psca": Alternating(placement=PenaltySca()),
        "ebcc": Alternating(allocation=EqualShares()),
        "su": Alternating(trajectory=Hover()),
        "ao": Alternating(placement=Bsumm(allow_local=False)),
        "dutc": Alternating(trajectory=Pilot()),
        "ppo": Agent("ppo"),
        "ddpg": Agent("ddpg"),
    }
    for error in _ERRORS:
        scenarios = [
            Scenario.parse({"slots": _SLOTS, "deadline_margin": margin, **error})
            for margin in _MARGINS
        ]
        costs_s = pd.DataFrame(
            {name: [_cost_s(each, at) for at in scenarios] for name, each in algorithms.items()},
            index=pd.Index(_MARGINS, name="margin"),
        )
        ratios = costs_s / costs_s.iloc[0]
        print(error, ratios.assign(mean=ratios.mean(axis=1)).round(3), sep="\n")


if __name__ == "__main__":
    main()
