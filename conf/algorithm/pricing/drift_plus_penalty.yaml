_target_: jc5a.algorithms.DriftPlusPenalty
v: 0.005  # in seconds; a backlog of 1 s gives work the price 1 / v
