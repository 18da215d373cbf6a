defaults: [columns, _self_]

_target_: jc5a.algorithms.Greedy
