# Not from the paper. Each UAV has an agent, which decides its flight and how fast it uses its
# battery. The components of J-C5A decide the rest.
_target_: jc5a.algorithms.Agent
approach: mappo
weights: ${weights.mappo}
rest_by: null  # the algorithm that decides what the agent does not decide; null: jc5a
