# The paper's baseline PJO: an agent that was trained with PPO.
_target_: jc5a.algorithms.Agent
approach: ppo
weights: ${weights.ppo}
rest_by: null  # the algorithm that decides what the agent does not decide; null: jc5a
