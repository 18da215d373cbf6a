# @package _global_
# The trade-off between delay and UAV energy, as the price of energy rises.
figure: front
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,ppo,ddpg,dutc,ils
      scenario.uav_energy_weight: 0,1e-5,3e-5,1e-4,1e-3,1e-2,1e-1
