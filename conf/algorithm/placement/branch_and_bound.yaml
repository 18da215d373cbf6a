defaults: [ils, _self_]

_target_: jc5a.algorithms.BranchAndBound
node_limit: 3000  # per placement
