_target_: algorithms.OptimalShares
backend: ${..backend}
