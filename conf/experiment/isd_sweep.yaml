# @package _global_
# The paper's figure on the number of ISDs.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils,optimal
      scenario.isds: 10,20,30,40,50
