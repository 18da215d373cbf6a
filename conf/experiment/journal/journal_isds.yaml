# @package _global_
# The journal's figure on the number of ISDs.
defaults:
  - override /scenario: journal

figure: journal
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc
      scenario.isds: 10,20,30,40,50
