_target_: jc5a.algorithms.OptimalShares
backend: ${..backend}
