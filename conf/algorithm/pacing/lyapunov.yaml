_target_: jc5a.algorithms.Lyapunov
v: 1.0e+7      # in J^2 per s; with an energy queue of 100 J, one joule costs 100 / v seconds
reserve: true  # keep the minimum energy that the remaining slots need
