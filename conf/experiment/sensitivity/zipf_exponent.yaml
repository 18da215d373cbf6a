# @package _global_
# 0 makes all services equally popular.
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils
      scenario.zipf_exponent: 0,0.8,1.6
