# Not from the paper. An agent that was trained with PPO sets the prices on queued work.
_target_: jc5a.algorithms.Agent
approach: ppo_priced
weights: ${weights.ppo_priced}
rest_by: ils  # the algorithm that decides each slot at those prices
