_target_: algorithms.Pilot
weights: ${weights.dutc}
