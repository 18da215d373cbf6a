# A baseline from the journal version of the paper: a DDPG agent decides the flight of the UAVs.
defaults:
  - placement: bsumm
  - allocation: optimal
  - trajectory: ddpg
  - eviction: lru
  - pacing: even
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Alternating
backend: fast  # or cvxpy
tolerance_s: 1.0e-3
max_rounds: 10
