# Not from the paper: an agent per UAV flies and paces its battery, and J-C5A's parts decide the rest.
_target_: jc5a.algorithms.Agent
approach: mappo
weights: ${weights.mappo}
rest_by: null  # whose parts decide what the weights do not; null: jc5a's
