# Not from the paper: ils with whole tasks, full CPU speed and full power, even if the scenario allows less.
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
without: [partial_offloading, cpu_scaling, power_control]
