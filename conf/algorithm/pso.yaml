# Not from the paper: J-C5A with a particle swarm (extra "pymoo") for placement.
defaults:
  - placement: pso
  - allocation: optimal
  - trajectory: sca
  - eviction: lru
  - pacing: even
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
