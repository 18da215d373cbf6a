# Not from the paper: every task offloads the same fraction. The rest works like ils.
# It needs scenario.partial_offloading=true.
defaults:
  - placement: ils
  - allocation: optimal
  - trajectory: sca
  - eviction: demand
  - pacing: lookahead
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
fraction: 0.5
