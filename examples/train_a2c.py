"""Train an A2C agent with stable-baselines3, and compare it with three built-in algorithms.

Run it from this folder. STEPS is the number of training steps, and its default is 20,000.

    python train_a2c.py [STEPS]
"""

import sys

import gymnasium
from gymnasium.wrappers import TransformReward
from stable_baselines3 import A2C

from jc5a import bench
from jc5a.algorithms import FlatPolicy

ISDS = 5


def main(steps: int) -> None:
    """Train for `steps` steps, then print the mean cost and delay of each algorithm."""
    # Training uses separate random streams, so the agent never sees a benchmark episode.
    env = TransformReward(gymnasium.make("jc5a:jc5a/ICPS-v0", isds=ISDS), lambda r: float(r) / 20)
    model = A2C("MlpPolicy", env, gamma=0.0, n_steps=32, seed=0, device="cpu").learn(steps)
    episodes = bench.compare(
        "algorithm=jc5a,lc,random",
        f"scenario.isds={ISDS}",
        "seeds=3",
        "out=results/a2c",
        algorithms={"A2C": FlatPolicy(model)},
    )
    print(episodes.groupby("algorithm")[["cost_s", "acd_s"]].mean())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
