# J-C5A held at its starting altitude, as in the paper. jc5a climbs where the scenario lets it.
defaults:
  - placement: bsumm
  - allocation: optimal
  - trajectory: sca
  - eviction: lru
  - pacing: even
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
trajectory:
  climb: false
