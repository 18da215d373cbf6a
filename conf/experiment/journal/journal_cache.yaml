# @package _global_
# The journal's figure on the UAVs' mean cache size.
defaults:
  - override /scenario: journal

figure: journal
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc
      scenario.uav_cache: 2,4,6,8,10,12
