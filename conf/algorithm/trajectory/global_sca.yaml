defaults: [sca, _self_]

_target_: jc5a.algorithms.GlobalSca
node_limit: 60  # per slot, for the search over placements and flights together
