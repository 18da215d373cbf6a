"""The hyperparameters of training. `conf/train/` gives and explains their values."""

from typing import Literal, Self

from pydantic import Field, model_validator

from jc5a.envs.common import Count, Fraction, Index, Model, NonNegative, Number, Positive, Range


class PpoSettings(Model):
    """What only PPO needs."""

    rollout_steps: Count
    epochs: Count
    clip_range: Positive
    gae_lambda: Fraction
    entropy_weight: NonNegative
    initial_log_std: Number


class DdpgSettings(Model):
    """What only DDPG needs."""

    buffer_rows: Count = Field(le=10**7)
    warm_up_rows: Index
    updates_per_step: Count
    target_update: Fraction
    exploring_ratio: Fraction
    initial_noise: NonNegative
    final_noise: NonNegative


class TrainSettings(Model):
    """One training run. A step is one slot of one environment."""

    approach: Literal["ppo", "ddpg", "dutc"]
    policy: Literal["shared", "mlp"]
    seed: Index = Field(lt=2**32)
    steps: Index
    evaluate_every: Count
    validation_seeds: Count
    isds: tuple[Count, ...] = Field(min_length=1)
    uav_cpu_ghz: Range | None
    uav_cache: Range | None
    hidden: tuple[Count, ...] = Field(min_length=1)
    learning_rate: Positive
    final_learning_rate: Positive
    batch_rows: Count = Field(ge=2)
    discount: Fraction
    cost_scale_s: Positive
    uav_credit_gain: NonNegative
    action_penalty: NonNegative
    ppo: PpoSettings | None = None
    ddpg: DdpgSettings | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.ppo if self.approach == "ppo" else self.ddpg) is None:
            raise ValueError(f"{self.approach} lacks its method's settings")
        if self.approach == "dutc" and self.policy == "mlp":
            raise ValueError("policy: dutc has only the shared policy")
        return self
