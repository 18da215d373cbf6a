_target_: jc5a.algorithms.Sca
backend: ${..backend}
tolerance_s: 1.0e-3
max_steps: 10
max_halvings: 3  # how often a step is halved before it is rejected
climb: true      # also choose altitudes, if the scenario has an altitude range
