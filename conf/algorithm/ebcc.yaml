# The paper's baseline EBCC: tasks get equal shares of bandwidth and computing capacity.
defaults:
  - placement: bsumm
  - allocation: equal
  - trajectory: sca
  - eviction: lru
  - pacing: even
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
