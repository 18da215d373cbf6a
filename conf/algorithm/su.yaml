# The paper's baseline SU (static UAVs): the UAVs do not move.
defaults:
  - placement: bsumm
  - allocation: optimal
  - trajectory: hover
  - eviction: lru
  - pacing: even
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
