# The paper's DJO.
_target_: jc5a.algorithms.Agent
approach: ddpg
weights: ${weights.ddpg}
