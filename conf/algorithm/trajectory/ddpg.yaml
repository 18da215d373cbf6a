_target_: jc5a.algorithms.Pilot
weights: ${weights.dutc}
