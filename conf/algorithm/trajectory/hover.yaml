_target_: algorithms.Hover
