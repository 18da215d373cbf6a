defaults: [columns, _self_]

_target_: jc5a.algorithms.IteratedLocalSearch
kicks: 80  # the effort
