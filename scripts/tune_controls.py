"""Tune the controls of PJO, DJO and DUTC on training seeds of the paper's scenario.

`python -m scripts.tune_controls` prints every setting that it tries, and the best of each control.
"""

from collections.abc import Callable
from statistics import geometric_mean

from jc5a.algorithms import Algorithm, Alternating, Cheapest, Follow
from jc5a.envs import Episode, Scenario

_EPISODES = [(isds, seed) for seed, isds in enumerate((10, 30, 30, 50) * 2)]
_FLIGHT = (0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 12.8)
_CHEAPEST = {
    "urgency": (0.1, 0.05, 0.15, 0.2),
    "harm": (0.5, 0.25, 1.0, 2.0),
    "congestion": (1.0, 0.5, 2.0),
    "flight": (0.8, 0.2, 0.4, 1.6, 3.2),
}


def cost_s(make: Callable[..., Algorithm], settings: dict[str, float]) -> float:
    """The geometric mean of the episodes' costs per slot, as in the validation of an agent."""
    costs_s = []
    for isds, seed in _EPISODES:
        algorithm, total_s = make(**settings), 0.0
        episode = Episode(Scenario(isds=isds, slots=25), seed, "training")
        while not episode.done:
            total_s += episode.advance(algorithm.decide(episode.slot)).cost_s
        costs_s.append(total_s / episode.slots)
    print(f"{settings}: {geometric_mean(costs_s):.4f} s", flush=True)
    return geometric_mean(costs_s)


def tune(make: Callable[..., Algorithm], grids: dict[str, tuple[float, ...]]) -> dict[str, float]:
    """Change one setting at a time, from each grid's first value, until no change helps."""
    best, last = {name: grid[0] for name, grid in grids.items()}, None
    tried: dict[str, float] = {}
    while best != last:
        last = best
        for name, grid in grids.items():
            trials = [best | {name: value} for value in grid]
            tried |= {str(each): cost_s(make, each) for each in trials if str(each) not in tried}
            best = min(trials, key=lambda each: tried[str(each)])
    return best


if __name__ == "__main__":
    print("best:", tune(lambda gain: Alternating(trajectory=Follow(gain=gain)), {"gain": _FLIGHT}))
    print("best:", tune(Cheapest, _CHEAPEST))
