# The proven optimum with the UAVs held still.
defaults:
  - pacing: even
  - _self_

_target_: jc5a.algorithms.Exact
solver: tree       # or scip, the slow independent check, which needs the extra "exact"
time_limit_s: 120  # per slot
node_limit: null   # per slot; unlike time, it stops at the same point on any machine
