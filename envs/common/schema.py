"""The base model and the number types that configs and files are validated with."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from jc5a.envs.common.errors import explain, suggestion
from jc5a.envs.common.limits import LARGEST, SMALLEST


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _workable(value: float) -> float:
    if abs(value) > LARGEST:
        raise ValueError(f"should be at most {LARGEST:g} in size")
    return value


def _not_vanishing(value: float) -> float:
    if value < SMALLEST:
        raise ValueError(f"should be at least {SMALLEST:g}")
    return value


def _as_range(value: Any) -> Any:
    if isinstance(value, list | tuple):
        if len(value) != 2:
            raise ValueError("should be [low, high] or one number")
        return value
    return (value, value)


def _ordered(value: tuple[float, float]) -> tuple[float, float]:
    if value[0] > value[1]:
        raise ValueError("is reversed: write [low, high]")
    return value


_NO_BOOL = BeforeValidator(_refuse_truth_value)
_WORKABLE = AfterValidator(_workable)
RANGE = BeforeValidator(_as_range)
ORDERED = AfterValidator(_ordered)

Finite = Annotated[float, Field(allow_inf_nan=False), _NO_BOOL]
Number = Annotated[Finite, _WORKABLE]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), _NO_BOOL, _WORKABLE]
Positive = Annotated[
    float, Field(gt=0, allow_inf_nan=False), _NO_BOOL, _WORKABLE, AfterValidator(_not_vanishing)
]
Fraction = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), _NO_BOOL]
Decibels = Annotated[float, Field(ge=-150, le=150, allow_inf_nan=False), _NO_BOOL]
# To tighten a bound, write `Annotated[Count, Field(le=9)]`. Pydantic ignores `Count = Field(le=9)`.
Integer = Annotated[int, Field(ge=-(2**62), le=2**62), _NO_BOOL]
Index = Annotated[int, Field(ge=0, le=2**62), _NO_BOOL]
Count = Annotated[int, Field(ge=1, le=2**62), _NO_BOOL]
Point = tuple[Number, Number]
Range = Annotated[tuple[Number, Number], RANGE, ORDERED]
PositiveRange = Annotated[tuple[Positive, Positive], RANGE, ORDERED]
DecibelRange = Annotated[tuple[Decibels, Decibels], RANGE, ORDERED]


class Model(BaseModel):
    """An immutable, validated record that refuses unknown keys with a suggestion."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'{suggestion(str(key), cls.model_fields)}")
        return data

    @classmethod
    def parse(cls, data: Any, prefix: str = "") -> Self:
        """Create a record from plain data, such as a loaded YAML file.

        Args:
            data: A mapping from keys to values.
            prefix: Text to put before the key in an error message, such as `"scenario"`.

        Returns:
            The validated record.

        Raises:
            InputError: If a key is unknown or missing, or if a value is invalid.
        """
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise explain(error, prefix) from None
