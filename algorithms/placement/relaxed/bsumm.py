"""J-C5A's placement."""

from jc5a.algorithms.core import Options, part
from jc5a.algorithms.placement.relaxed.base import RelaxedPlacement
from jc5a.algorithms.placement.relaxed.relaxation import Relaxation
from jc5a.algorithms.placement.relaxed.rounding import dive
from jc5a.envs.common import Floats, Fraction, Ints, NonNegative


@part
class Bsumm(RelaxedPlacement):
    """Algorithm 1: block successive upper-bound minimisation with multipliers, then rounding."""

    proximal_weight: NonNegative = 0.01
    rounding_threshold: Fraction = 0.95
    rounding_batch: Fraction = 0.3

    def _blocks(self) -> tuple[float, bool]:
        return self.proximal_weight, True

    def _make_whole(self, options: Options, relaxation: Relaxation, fraction: Floats) -> Ints:
        return dive(options, relaxation, fraction, self.rounding_threshold, self.rounding_batch)
