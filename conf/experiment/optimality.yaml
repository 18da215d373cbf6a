# @package _global_
# The gap to the optimum against decision time. Each seed has one slot, and the UAVs do not move.
# So all algorithms get the same slots.
# exact runs twice: with the built-in branch and bound, and with SCIP as a check.
# Needs the extras "exact" and "pymoo".
figure: optimality
seeds: 20
certify: true
scenario:
  slots: 1
  max_speed_mps: 0
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,greedy,game,ga,pso,ils,exact
      algorithm.solver: tree,scip
