"""Train plain PPO on the flat Gymnasium environment, and score it. `make agents` runs this.

`python -m scripts.publish.flat_ppo SEED` replaces that training seed's row in `flat.csv`.
"""

import argparse
import time
from collections.abc import Sequence

import pandas as pd
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from jc5a.algorithms import FlatPolicy
from jc5a.bench.api import compare
from jc5a.envs import IcpsEnv
from scripts.publish.agents import paired_columns, replace_rows
from scripts.publish.results import LEARNING, RESULTS

STEPS = 300_000
_RIVALS = ("jc5a", "lc")


def train(seed: int, steps: int) -> PPO:
    """Train with normalised observations and rewards, and with a falling learning rate."""
    torch.set_num_threads(1)
    # Tasks do not queue here, so a discount factor above 0 would mostly add noise to the returns.
    env = VecNormalize(DummyVecEnv([IcpsEnv] * 8), gamma=0.0)
    model = PPO(
        "MlpPolicy",
        env,
        learning_rate=lambda remaining: 3e-4 * remaining,
        n_steps=256,
        batch_size=256,
        gamma=0.0,
        seed=seed,
        device="cpu",
    )
    return model.learn(steps)


def score(seed: int, steps: int = STEPS, overrides: Sequence[str] = ()) -> dict[str, object]:
    """Train with one seed, and compare the agent with its rivals on the benchmark's seeds."""
    started_s = time.process_time()
    agent = FlatPolicy(train(seed, steps))
    row: dict[str, object] = {"training_seed": seed, "steps": steps}
    row["training_cpu_s"] = time.process_time() - started_s
    words = (f"algorithm={','.join(_RIVALS)}", f"out={RESULTS / 'flat'}", *overrides)
    episodes = compare(*words, algorithms={"flat": agent})
    own = episodes[episodes["algorithm"] == "flat"]
    row |= {metric: own[metric].mean() for metric in ("cost_s", "miss_ratio", "local_ratio")}
    return row | paired_columns(episodes, "flat", {rival: rival for rival in _RIVALS})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    rows = pd.DataFrame([score(parser.parse_args().seed)])
    replace_rows(LEARNING / "flat.csv", rows, "training_seed")
