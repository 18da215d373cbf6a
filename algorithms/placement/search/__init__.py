"""Placement by local search."""

from jc5a.algorithms.placement.search.ils import IteratedLocalSearch

__all__ = ["IteratedLocalSearch"]
