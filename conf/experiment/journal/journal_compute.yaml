# @package _global_
# The journal's figure on the UAVs' mean CPU.
defaults:
  - override /scenario: journal

figure: journal
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc
      scenario.uav_cpu_ghz: 10,15,20,25,30
