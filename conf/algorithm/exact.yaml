# The proven optimum with the UAVs held still. Needs the extra "exact".
defaults:
  - pacing: even
  - _self_

_target_: jc5a.algorithms.Exact
time_limit_s: 120  # per slot
