# @package _global_
# Services of 0, 2 and 10 Mb take 0, 0.11 and 0.56 s to fetch.
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils
      scenario.service_mbit: 0,2,10
