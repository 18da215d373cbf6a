# @package _global_
# For how many ISDs `exact` can prove the optimum within a second. Each seed has one slot, and the
# UAVs do not move.
figure: reach
seeds: 20
scenario:
  slots: 1
  max_speed_mps: 0
algorithm:
  time_limit_s: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: exact
      scenario: paper,scaled  # four UAVs, or more as the ISDs grow
      scenario.association: fixed,free
      scenario.isds: 10,30,60,100,200,500
