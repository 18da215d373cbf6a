# @package _global_
# The paper's figure on the UAVs' mean CPU.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils,optimal
      scenario.uav_cpu_ghz: 10,15,20,25,30
