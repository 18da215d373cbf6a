_target_: jc5a.algorithms.IteratedLocalSearch
kicks: 80      # the effort
neighbours: 8  # how many other UAVs a task may be relayed to, nearest first
homes: 4       # how many UAVs a task may upload to under free association, fastest first
