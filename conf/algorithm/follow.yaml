# The control of dutc: a fixed rule flies each UAV towards its uploads.
defaults:
  - placement: bsumm
  - allocation: optimal
  - trajectory: follow
  - eviction: lru
  - pacing: even
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
