"""How a battery is spread over an episode. None of this is in the paper, which has no battery."""

from jc5a.algorithms.pacing.even import EvenPacing, forgive, reserve_j
from jc5a.algorithms.pacing.lookahead import Lookahead
from jc5a.algorithms.pacing.lyapunov import Lyapunov

__all__ = ["EvenPacing", "Lookahead", "Lyapunov", "forgive", "reserve_j"]
