"""Branch and bound for one slot at fixed UAV positions, with Lagrangian lower bounds.

A good order to read the modules in:

- `node` holds the allowed routes and the multipliers of one node.
- `lagrangian` evaluates the dual function, and `ascent` maximises it.
- `branching` removes routes and splits a node. `frontier` stores the open nodes.
- `tree` runs the search, and `proof` keeps the incumbent (the best plan so far).
- `exact`, `placement` and `bound` are the public entry points.
- `integer` and `scip_model` solve the same problem with SCIP, as a check.
"""

from jc5a.algorithms.optimal.bound import lower_bound_s
from jc5a.algorithms.optimal.exact import Exact, ExactResult, solve_exact
from jc5a.algorithms.optimal.placement import BranchAndBound

__all__ = ["BranchAndBound", "Exact", "ExactResult", "lower_bound_s", "solve_exact"]
