"""Trajectories (the paper's SP3): choose where the UAVs fly in a slot."""

from jc5a.algorithms.trajectory.sca import Hover, Sca

__all__ = ["Hover", "Sca"]
