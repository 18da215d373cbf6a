# The paper's DJO.
_target_: jc5a.algorithms.Agent
approach: ddpg
weights: ${weights.ddpg}
rest_by: null  # whose parts decide what the weights do not; null: jc5a's
