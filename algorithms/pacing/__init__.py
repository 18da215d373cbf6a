"""Pacing components, which spread a UAV's battery over an episode. The paper has no battery."""

from jc5a.algorithms.pacing.even import EvenPacing, relax_battery_limit, reserve_j
from jc5a.algorithms.pacing.lookahead import Lookahead
from jc5a.algorithms.pacing.lyapunov import Lyapunov

__all__ = ["EvenPacing", "Lookahead", "Lyapunov", "relax_battery_limit", "reserve_j"]
