defaults: [columns, _self_]

_target_: jc5a.algorithms.Genetic
evaluations: 4000  # per slot, and a quarter as many after each flight
population: 40
