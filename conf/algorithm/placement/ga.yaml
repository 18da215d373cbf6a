defaults: [columns, _self_]

_target_: jc5a.algorithms.Genetic
evaluations: 4000  # per slot; a quarter as many each time that the UAV positions change
population: 40
