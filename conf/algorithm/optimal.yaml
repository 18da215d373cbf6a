# Not from the paper. It works like ils, but it proves that each placement is optimal at the UAV
# positions that the trajectory step chose. With algorithm/trajectory=global_sca, it searches all flights.
defaults:
  - placement: branch_and_bound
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
