"""The centralised placement that the paper compares BSUMM with."""

from typing import Annotated

from pydantic import Field

from jc5a.algorithms.core import Options, part
from jc5a.algorithms.placement.relaxed.base import RelaxedPlacement
from jc5a.algorithms.placement.relaxed.relaxation import Relaxation
from jc5a.algorithms.placement.relaxed.rounding import dive
from jc5a.envs.common import Count, Floats, Ints, Positive

_WHOLE = 0.99


@part
class PenaltySca(RelaxedPlacement):
    """P-SCA: the centralised placement that the paper compares with BSUMM.

    P-SCA solves the relaxed placement for all ISDs in one block. It adds the penalty `x (1 - x)`
    for each fraction `x`, which pushes the fractions to 0 or 1. Each step linearises the penalty
    and increases its weight. `RelaxedPlacement` describes the other arguments.

    Attributes:
        first_weight_s: The weight of the penalty in the first step, in seconds.
        weight_growth: The factor by which the weight grows after each step.
        max_steps: The maximum number of steps. Tasks that are still split after them are rounded.
    """

    first_weight_s: Positive = 0.02
    weight_growth: Annotated[Positive, Field(gt=1, le=100)] = 2.0
    max_steps: Annotated[Count, Field(le=100)] = 10

    def _blocks(self) -> tuple[float, bool]:
        return 0.0, False

    def _make_whole(self, options: Options, relaxation: Relaxation, fraction: Floats) -> Ints:
        weight_s = self.first_weight_s
        for _ in range(self.max_steps):
            if fraction.max(axis=1).min() >= _WHOLE:
                break
            fraction, _ = relaxation.solve(options.allowed, weight_s * (1 - 2 * fraction))
            weight_s *= self.weight_growth
        # A full cache or a tight budget can keep a task split under any penalty.
        return dive(options, relaxation, fraction, _WHOLE, 0.5)
