# Not from the paper. No weights are shipped: train some with `jc5a train algorithm=td3`.
_target_: jc5a.algorithms.Agent
approach: td3
weights: ${weights.td3}
rest_by: null  # the algorithm that decides what the agent does not decide; null: jc5a
