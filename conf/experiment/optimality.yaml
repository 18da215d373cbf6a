# @package _global_
# Gap against decision time. With one still slot a seed, all algorithms get the same slots.
# exact runs twice: by our branch and bound, and by SCIP as the check.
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
