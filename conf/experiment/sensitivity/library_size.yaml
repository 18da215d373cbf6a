# @package _global_
# From a library that the largest cache holds to one ten times that.
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils
      scenario.services: 10,20,100
