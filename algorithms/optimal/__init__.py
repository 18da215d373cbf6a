"""Branch and bound for one slot, with Lagrangian lower bounds.

A good order to read the modules in:

- `node` holds the allowed routes and the multipliers of one node.
- `lagrangian` evaluates the dual function, and `ascent` maximises it.
- `knapsack` gives a second bound, for tight energy budgets.
- `branching` removes routes and splits a node. `frontier` stores the open nodes.
- `tree` runs the search, and `proof` keeps the incumbent (the best plan so far).
- `curves`, `regions` and `flight_proof` extend the search to the UAVs' moves.
- `exact`, `placement`, `trajectory` and `bound` are the public entry points.
- `integer` and `scip_model` solve the same problem with SCIP, as a check.
"""

from jc5a.algorithms.optimal.bound import lower_bound_s
from jc5a.algorithms.optimal.curves import check_flight_provable
from jc5a.algorithms.optimal.exact import Exact, ExactResult, solve_exact
from jc5a.algorithms.optimal.placement import BranchAndBound
from jc5a.algorithms.optimal.trajectory import GlobalSca

__all__ = [
    "BranchAndBound",
    "Exact",
    "ExactResult",
    "GlobalSca",
    "check_flight_provable",
    "lower_bound_s",
    "solve_exact",
]
