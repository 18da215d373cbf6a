# The paper's baseline AO (all offloading): no task runs on its own ISD.
defaults:
  - placement: bsumm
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
placement:
  allow_local: false
