# @package _global_
# The UAVs' paths over the ISDs.
figure: trajectory
seeds: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,ils,ppo,dutc
