# @package _global_
# The paper's figure on the UAVs' mean cache size.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils,optimal
      scenario.uav_cache: 2,4,6,8,10,12
