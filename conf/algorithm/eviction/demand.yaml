_target_: algorithms.LeastDemanded
memory: 0.9
