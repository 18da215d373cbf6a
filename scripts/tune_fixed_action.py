"""Tune `fixed_action`, the control of `ppo_priced`, on training seeds of `scenario=busy`.

`python -m scripts.tune_fixed_action` uses the cross-entropy method. It plays as many slots as one
training of the agent. It prints the mean action of each generation, and the last one is the result.
"""

from collections.abc import Callable

import numpy as np

from jc5a.algorithms import PricePolicy
from jc5a.envs import Episode
from jc5a.envs.common import Floats
from jc5a.envs.scenarios import as_scenario

# The best of 13 actions in a first, coarse search.
_FIRST_ACTION = (0.0, -0.115, 0.0, -0.55, 0.0, 0.5, 0.625, 0.0, 0.3)
_GENERATIONS, _ACTIONS, _KEPT, _SEEDS_PER_GENERATION = 20, 16, 6, 2
_FIRST_SPREAD, _LAST_SPREAD = 0.3, 0.1


def cost_s(action: Floats, generation: int) -> float:
    """The total cost of an action. Each generation has its own seeds, which its actions share."""
    total_s, first = 0.0, generation * _SEEDS_PER_GENERATION
    for seed in range(first, first + _SEEDS_PER_GENERATION):
        algorithm = PricePolicy(lambda _: action)
        algorithm.reset(seed)
        episode = Episode(as_scenario("busy"), seed, "training")
        while not episode.done:
            total_s += episode.advance(algorithm.decide(episode.slot)).cost_s
    return total_s


def search(cost: Callable[[Floats, int], float], mean: Floats) -> Floats:
    """Draw actions around the mean, and move the mean to the cheapest of them, again and again."""
    rng = np.random.default_rng(0)
    for generation, spread in enumerate(np.geomspace(_FIRST_SPREAD, _LAST_SPREAD, _GENERATIONS)):
        # With opposite steps, an entry that has no effect drifts less.
        steps = rng.normal(0.0, spread, (_ACTIONS // 2, len(mean)))
        actions = (mean + np.vstack([steps, -steps])).clip(-1.0, 1.0)
        costs = [cost(action, generation) for action in actions]
        mean = actions[np.argsort(costs)[:_KEPT]].mean(axis=0)
        print(f"generation {generation}: {mean.round(2).tolist()}", flush=True)
    return mean


if __name__ == "__main__":
    search(cost_s, np.array(_FIRST_ACTION))
