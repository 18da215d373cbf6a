defaults: [relaxed, _self_]

_target_: jc5a.algorithms.Bsumm
proximal_weight: 0.01     # the paper's sigma_0, which its convergence figure calls rho
rounding_threshold: 0.95  # the paper's delta
rounding_batch: 0.3       # the fraction of the tasks below the threshold that is fixed per solve
