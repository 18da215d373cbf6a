# Not from the paper. No weights are shipped: train some with `jc5a train algorithm=sac`.
_target_: jc5a.algorithms.Agent
approach: sac
weights: ${weights.sac}
rest_by: null  # the algorithm that decides what the agent does not decide; null: jc5a
