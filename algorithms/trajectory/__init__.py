"""SP3: where UAVs fly."""

from jc5a.algorithms.trajectory.sca import Hover, Sca

__all__ = ["Hover", "Sca"]
