# J-C5A at a fixed altitude, as in the paper. The algorithm jc5a also changes the altitude, if the
# scenario allows it.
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
trajectory:
  climb: false
