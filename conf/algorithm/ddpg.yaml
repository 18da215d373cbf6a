# The paper's baseline DJO: an agent that was trained with DDPG.
_target_: jc5a.algorithms.Agent
approach: ddpg
weights: ${weights.ddpg}
rest_by: null  # the algorithm that decides what the agent does not decide; null: jc5a
