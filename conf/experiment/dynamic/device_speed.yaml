# @package _global_
# The speed of the ISDs, from walking speed (the scenario's default) to the speed of vehicles.
defaults:
  - override /scenario: dynamic

figure: dynamic
seeds: 8
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,jc5a_2d,psca,ebcc,su,ao,ppo,ddpg,dutc,ils,lyapunov,mappo,maddpg,climb
      scenario.isd_speed_mps: "[0,1],5,10,20"
