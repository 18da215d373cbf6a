# The paper's PJO.
_target_: jc5a.algorithms.Agent
approach: ppo
weights: ${weights.ppo}
rest_by: null  # whose parts decide what the weights do not; null: jc5a's
