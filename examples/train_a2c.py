"""Train another stable-baselines3 algorithm on the environment, and score it in the harness.

python train_a2c.py [STEPS]
"""

import sys

import gymnasium
from gymnasium.wrappers import TransformReward
from stable_baselines3 import A2C

from jc5a import bench
from jc5a.envs import Decision, Slot, decode, observe

ISDS = 5


class Trained:
    """A policy as an algorithm: observe the slot, act, and decode the action."""

    def __init__(self, model: A2C) -> None:
        self.policy = model.policy

    def decide(self, slot: Slot) -> Decision:
        action, _ = self.policy.predict(observe(slot), deterministic=True)
        return decode(slot, action)


def main(steps: int) -> None:
    # Training episodes are a family of their own, so no benchmark episode is seen here.
    env = TransformReward(gymnasium.make("jc5a:jc5a/ICPS-v0", isds=ISDS), lambda r: float(r) / 20)
    model = A2C("MlpPolicy", env, gamma=0.0, n_steps=32, seed=0, device="cpu").learn(steps)
    episodes = bench.compare(
        "algorithm=jc5a,lc,random",
        f"scenario.isds={ISDS}",
        "seeds=3",
        "out=results/a2c",
        algorithms={"A2C": Trained(model)},
    )
    print(episodes.groupby("algorithm")[["cost_s", "acd_s"]].mean())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
