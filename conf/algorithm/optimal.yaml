# Not from the paper: ils, with each placement proven optimal at the positions that SCA chose.
defaults:
  - placement: branch_and_bound
  - allocation: optimal
  - trajectory: sca
  - eviction: demand
  - pacing: lookahead
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
