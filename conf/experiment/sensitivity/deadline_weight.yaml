# @package _global_
# 0 is pure delay, and 100 is close to the paper's hard deadlines.
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils
      scenario.deadline_weight: 0,1,10,100
