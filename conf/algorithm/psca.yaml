# The paper's baseline P-SCA. It places tasks by centralised penalty-based successive convex
# approximation (SCA) instead of BSUMM.
defaults:
  - placement: psca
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
