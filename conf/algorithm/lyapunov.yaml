# Not from the paper: drift plus penalty on the battery. Each slot is solved as ils solves it.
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
