"""The hyperparameters of training. `conf/train/` gives and explains their values."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from jc5a.algorithms.rl.prices import Period
from jc5a.algorithms.rl.turns import Decides, Rounds
from jc5a.envs.common import Count, Fraction, Index, Model, NonNegative, Number, Positive, Range

Method = Literal["ppo", "ddpg", "td3", "sac", "mappo", "maddpg"]
Approach = Literal[Method, "dutc", "ppo_priced"]
Policy = Literal["turns", "shared", "mlp", "fleet", "prices"]
APPROACHES: tuple[str, ...] = get_args(Approach)
FLEET_METHODS = ("mappo", "maddpg")
_ONLY_POLICY = {"dutc": "shared", "ppo_priced": "prices"} | dict.fromkeys(FLEET_METHODS, "fleet")


class PpoSettings(Model):
    """What only PPO and MAPPO need."""

    rollout_steps: Count
    epochs: Count
    clip_range: Positive
    gae_lambda: Fraction
    entropy_weight: NonNegative
    initial_log_std: Number


class ReplaySettings(Model):
    """What the methods with a replay buffer need."""

    buffer_rows: Annotated[Count, Field(le=10**9)]
    warm_up_rows: Index
    updates_per_step: Count
    target_update: Fraction


class DdpgSettings(ReplaySettings):
    """The replay settings, plus the exploration noise of DDPG, TD3 and MADDPG."""

    exploring_ratio: Fraction
    initial_noise: NonNegative
    final_noise: NonNegative


class TurnSettings(Model):
    """The settings of `train.policy=turns`, in which devices act one at a time."""

    rounds: Rounds
    environments: Annotated[Count, Field(le=10**5)]
    gain_scale_s: Positive


class PriceSettings(Model):
    """The settings of `train.policy=prices`, in which the agent sets the prices on work."""

    period: Period
    environments: Annotated[Count, Field(ge=2, le=4096)]
    twins: Annotated[Count, Field(ge=2)]

    @model_validator(mode="after")
    def _whole_groups(self) -> Self:
        if self.environments % min(self.twins, self.environments):
            raise ValueError(f"twins: should divide the {self.environments} environments")
        return self


class TrainSettings(Model):
    """One training run. A step is one slot of one environment."""

    approach: Approach
    policy: Policy
    decides: Decides = "everything"
    tensorboard: bool = False
    seed: Index = Field(lt=2**32)
    steps: Index
    evaluate_every: Count
    validation_seeds: Count
    mix: tuple[str, ...] = ()
    isds: tuple[Count, ...] = Field(min_length=1)
    uav_cpu_ghz: Range | None
    uav_cache: Range | None
    uav_mean_budget_j: Range | None = None
    hidden: tuple[Count, ...] = Field(min_length=1)
    learning_rate: Positive
    final_learning_rate: Positive
    batch_rows: Count
    discount: Fraction
    cost_scale_s: Positive
    uav_credit_gain: NonNegative
    action_penalty: NonNegative
    ppo: PpoSettings | None = None
    ddpg: DdpgSettings | None = None
    sac: ReplaySettings | None = None
    turns: TurnSettings | None = None
    prices: PriceSettings | None = None

    @model_validator(mode="before")
    @classmethod
    def _pilot_acts_at_once(cls, data: Any) -> Any:
        """Give DUTC the policy `shared` if its config inherits `turns` from DDPG's config."""
        inherited = isinstance(data, dict) and (data.get("approach"), data.get("policy")) == (
            "dutc",
            "turns",
        )
        return data | {"policy": "shared"} if inherited else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        own = {"ppo": self.ppo, "mappo": self.ppo, "sac": self.sac}.get(self.method, self.ddpg)
        if own is None or not {"turns": self.turns, "prices": self.prices}.get(self.policy, True):
            raise ValueError(
                f"{self.approach} needs the settings of its method (train.ppo, train.ddpg or "
                "train.sac), and train.turns or train.prices if that is its policy"
            )
        if self.method == "ppo" and self.batch_rows < 2:
            raise ValueError("batch_rows: should be at least 2 for PPO")
        only = _ONLY_POLICY.get(self.approach)
        policies = (only,) if only else ("turns", "shared", "mlp")
        if self.policy not in policies:
            raise ValueError(f"policy: {self.approach} has only the {' or '.join(policies)} policy")
        if self.decides != "everything" and self.policy in ("shared", "mlp", "prices"):
            raise ValueError(
                f"decides: must be everything for the policy {self.policy}. "
                "To leave some decisions to a solver, set train.policy=turns"
            )
        if self.policy == "prices" and (len(set(self.mix)) > 1 or self.swept):
            raise ValueError(
                "policy: prices trains on one scenario, so train.mix may name only one, and "
                "the ranges such as train.uav_cpu_ghz must be null"
            )
        if self.decides != "flight" and self.policy == "fleet":
            raise ValueError(
                f"decides: {self.approach} decides only the flight. Set train.decides=flight"
            )
        return self

    @property
    def method(self) -> Method:
        """How the network is trained."""
        if self.approach == "dutc":
            return "ddpg"
        return "ppo" if self.approach == "ppo_priced" else self.approach

    @property
    def swept(self) -> dict[str, tuple[float, float]]:
        """The scenario keys that each episode draws anew, with their ranges."""
        keys = ("uav_cpu_ghz", "uav_cache", "uav_mean_budget_j")
        return {key: bounds for key in keys if (bounds := getattr(self, key))}
