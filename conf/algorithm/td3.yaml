# Not from the paper. No weights are shipped: train some with `jc5a train algorithm=td3`.
_target_: jc5a.algorithms.Agent
approach: td3
weights: ${weights.td3}
rest_by: null  # whose parts decide what the weights do not; null: jc5a's
