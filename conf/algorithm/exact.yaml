# Finds and proves the optimal decision for UAVs that do not move.
defaults:
  - pacing: even
  - pricing: null
  - _self_

_target_: jc5a.algorithms.Exact
solver: tree       # or scip: a slow, independent check that needs the extra "exact"
time_limit_s: 120  # per slot
node_limit: null   # per slot; unlike a time limit, it gives the same result on every machine
