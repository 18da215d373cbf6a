# @package _global_
# The trade-off between delay and the ISDs' energy, as the price of that energy rises.
figure: front
reference: ils_plain
scenario:
  cpu_scaling: true
  power_control: true
  slots: 10
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: ils_plain,ils_full_power,ils_full_speed,ils
      scenario.isd_energy_weight: 0,10,30,100,300,1000
