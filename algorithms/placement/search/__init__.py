"""Placements that search among integer solutions, without a relaxation."""

from jc5a.algorithms.placement.search.base import RouteSearch, route_table
from jc5a.algorithms.placement.search.game import BestResponse
from jc5a.algorithms.placement.search.greedy import Greedy
from jc5a.algorithms.placement.search.ils import IteratedLocalSearch
from jc5a.algorithms.placement.search.populations import Genetic, ParticleSwarm

__all__ = [
    "BestResponse",
    "Genetic",
    "Greedy",
    "IteratedLocalSearch",
    "ParticleSwarm",
    "RouteSearch",
    "route_table",
]
