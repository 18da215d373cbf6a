"""Placements that solve a continuous relaxation and then round it: BSUMM and P-SCA."""

from jc5a.algorithms.placement.relaxed.base import RelaxedPlacement
from jc5a.algorithms.placement.relaxed.bsumm import Bsumm
from jc5a.algorithms.placement.relaxed.psca import PenaltySca

__all__ = ["Bsumm", "PenaltySca", "RelaxedPlacement"]
