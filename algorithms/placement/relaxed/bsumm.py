"""BSUMM, the placement of J-C5A."""

from jc5a.algorithms.core import Options, part
from jc5a.algorithms.placement.relaxed.base import RelaxedPlacement
from jc5a.algorithms.placement.relaxed.relaxation import Relaxation
from jc5a.algorithms.placement.relaxed.rounding import dive
from jc5a.envs.common import Floats, Fraction, Ints, NonNegative


@part
class Bsumm(RelaxedPlacement):
    """The placement of J-C5A: block successive upper-bound minimisation (Algorithm 1).

    BSUMM solves the relaxed placement with the method of multipliers, with one block per home UAV.
    It then rounds the solution in batches, and solves the relaxation again after each batch.
    `RelaxedPlacement` describes the other arguments.

    Attributes:
        proximal_weight: The weight of the proximal term. The paper calls it sigma_0, and rho in its
            convergence figure.
        rounding_threshold: A task is ready to be rounded when its largest fraction reaches this
            value (the paper's delta).
        rounding_batch: The fraction of the tasks below the threshold that is fixed between two
            solves.
    """

    proximal_weight: NonNegative = 0.01
    rounding_threshold: Fraction = 0.95
    rounding_batch: Fraction = 0.3

    def _blocks(self) -> tuple[float, bool]:
        return self.proximal_weight, True

    def _make_whole(self, options: Options, relaxation: Relaxation, fraction: Floats) -> Ints:
        return dive(options, relaxation, fraction, self.rounding_threshold, self.rounding_batch)
