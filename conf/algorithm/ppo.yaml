# The paper's PJO.
_target_: jc5a.algorithms.Agent
approach: ppo
weights: ${weights.ppo}
