# Not from the paper. Lyapunov drift-plus-penalty control prices battery use and queued work.
# Each slot is solved in the same way as in ils.
defaults:
  - placement: ils
  - allocation: optimal
  - trajectory: sca
  - eviction: demand
  - pacing: lyapunov
  - pricing: drift_plus_penalty
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
