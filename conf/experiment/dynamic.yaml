# @package _global_
# Experiments with moving ISDs, a free choice of home UAV, batteries and variable altitudes.
# Their sweeps have one point in common: the default values of the scenario.
parts:
  - dynamic/device_speed
  - dynamic/energy_budget
  - dynamic/lyapunov_v
  - dynamic/dynamic_paths
