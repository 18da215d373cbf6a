# @package _global_
# Hovering takes 168.5 J per slot. With less than about 131 J per slot, the battery runs out at
# any flight speed.
defaults:
  - override /scenario: dynamic

figure: dynamic
seeds: 8
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,jc5a_2d,psca,ebcc,su,ao,ppo,ddpg,dutc,ils,lyapunov,mappo,maddpg,climb
      scenario.uav_mean_budget_j: 140,150,160,170
