_target_: jc5a.algorithms.Sca
backend: ${..backend}
tolerance_s: 1.0e-3
max_steps: 10
max_halvings: 3  # tries at ever shorter steps before giving one up
climb: true      # choose altitudes too, where the scenario has a range
