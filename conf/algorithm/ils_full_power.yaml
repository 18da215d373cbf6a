# Not from the paper: ils without power control, even if the scenario allows it.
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
without: [power_control]
