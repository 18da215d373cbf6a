# Not from the paper. No weights are shipped: train some with `jc5a train algorithm=sac`.
_target_: jc5a.algorithms.Agent
approach: sac
weights: ${weights.sac}
rest_by: null  # whose parts decide what the weights do not; null: jc5a's
