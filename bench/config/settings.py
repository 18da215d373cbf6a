"""The schema behind the composed config."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_serializer,
    field_validator,
)

from jc5a.bench.config.styles import Style
from jc5a.envs import Scenario
from jc5a.envs.common import TARGET, Count, Index, Model, Part, Positive, as_part, brief, explain

MAX_SEEDS = 10_000
FigureKind = Literal[
    "sweep",
    "convergence",
    "trajectory",
    "optimality",
    "scale",
    "dynamic",
    "front",
    "queues",
    "backlog",
    "partial",
    "costs",
    "journal",
    "altitude",
    "reach",
    "leaderboard",
]

_SEED_COUNT: TypeAdapter[int] = TypeAdapter(Annotated[Count, Field(le=MAX_SEEDS)])


class Roles(Model):
    """Which algorithm has which role in the comparisons and in the claims of the paper."""

    proposed: str
    baselines: tuple[str, ...]
    worst: str
    cache_sensitive: str
    optimum: str


class Settings(Model):
    """The settings for one algorithm at one point of a run."""

    seeds: tuple[Index, ...] = Field(min_length=1, max_length=MAX_SEEDS)
    out: str | None
    add: tuple[str, ...]
    reference: str | None
    certify: bool | Literal["flight"]
    extra_metrics: dict[str, Any]
    export: bool
    debug: bool
    rerun: bool = False
    measure_memory: bool
    timeout_s: Positive = Field(le=1e6)
    weights: dict[
        Literal["ppo", "ddpg", "dutc", "mappo", "maddpg", "sac", "td3", "ppo_priced"], str | None
    ]
    figure: FigureKind
    parts: tuple[str, ...]
    published: tuple[str, ...] = ()
    """The built-in algorithms that have rows on the leaderboard."""
    styles: dict[str, Style]
    roles: Roles
    scenario: Scenario
    algorithm: dict[str, Any]
    train: dict[str, Any] | None = None

    @field_validator("certify", mode="wrap")
    @classmethod
    def _kind_of_bound(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError("should be false, true or flight") from None

    @field_validator("extra_metrics", mode="before")
    @classmethod
    def _named_components(cls, metrics: Any) -> dict[str, Part]:
        if not isinstance(metrics, dict | None) or TARGET in (metrics or ()):
            raise ValueError("each metric needs a name, as in extra_metrics.NAME=module.Class")
        components: dict[str, Part] = {}
        for name, value in (metrics or {}).items():
            if not re.fullmatch(r"[A-Za-z]\w{0,59}", str(name), re.ASCII):
                raise ValueError(f"the name {brief(name)} should be letters, digits and _")
            try:
                components |= {} if value is None else {name: as_part(value)}
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        return components

    @field_serializer("extra_metrics", when_used="json")
    def _as_configs(self, metrics: dict[str, Part]) -> dict[str, Any]:
        return {name: each.config for name, each in metrics.items()}

    @field_validator("seeds", mode="before")
    @classmethod
    def _count_or_list(cls, seeds: Any) -> Any:
        if isinstance(seeds, list | tuple):
            return seeds
        try:
            return tuple(range(_SEED_COUNT.validate_python(seeds)))
        except ValidationError as error:
            raise ValueError(str(explain(error)).partition(" (got")[0] + ", or be a list") from None

    @field_validator("seeds")
    @classmethod
    def _distinct(cls, seeds: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(seeds)) < len(seeds):
            raise ValueError("lists a seed twice")
        return seeds
