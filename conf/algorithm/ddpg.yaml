# The paper's DJO.
_target_: algorithms.Agent
approach: ddpg
weights: ${weights.ddpg}
