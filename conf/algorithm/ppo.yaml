# The paper's PJO.
_target_: algorithms.Agent
approach: ppo
weights: ${weights.ppo}
