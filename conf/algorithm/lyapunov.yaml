# Not from the paper. Lyapunov drift-plus-penalty control decides how fast the battery is used.
# Each slot is solved in the same way as in ils.
defaults:
  - placement: ils
  - allocation: optimal
  - trajectory: sca
  - eviction: demand
  - pacing: lyapunov
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
