# @package _global_
# The smallest library of services fits into the largest cache. The largest is ten times as big.
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils
      scenario.services: 10,20,100
