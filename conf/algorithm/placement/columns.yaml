# Settings that ils, greedy, game, ga and pso have in common.
neighbours: 8  # how many other UAVs a task may be relayed to, nearest first
homes: 4       # how many UAVs a task may upload to under free association, fastest first
