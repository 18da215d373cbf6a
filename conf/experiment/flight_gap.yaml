# @package _global_
# The gap to the optimum of the paper's whole problem, flight included, against decision time.
# Each seed has one slot, so all algorithms get the same slots.
figure: optimality
seeds: 20
certify: flight
scenario:
  slots: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc,random,ils,optimal
