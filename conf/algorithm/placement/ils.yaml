defaults: [columns, _self_]

_target_: jc5a.algorithms.IteratedLocalSearch
kicks: 70  # the effort
