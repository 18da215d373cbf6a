defaults: [columns, _self_]

_target_: jc5a.algorithms.IteratedLocalSearch
kicks: 80  # the number of random perturbations; more take longer and search further
