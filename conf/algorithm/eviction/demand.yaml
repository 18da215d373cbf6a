_target_: jc5a.algorithms.LeastDemanded
memory: 0.9
