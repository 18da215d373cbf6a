_target_: jc5a.algorithms.Lyapunov
v: 1.0e+7      # J^2 per s: a queue of 100 J prices a joule at 100 / v seconds
reserve: true  # hold back what the remaining slots need at the least
