defaults: [relaxed, _self_]

_target_: jc5a.algorithms.PenaltySca
first_weight_s: 0.02
weight_growth: 2.0
max_steps: 10
