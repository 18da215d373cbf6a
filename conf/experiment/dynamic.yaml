# @package _global_
# Moving ISDs, free homes, batteries and altitudes. Its parts share the scenario's own point.
parts:
  - dynamic/device_speed
  - dynamic/energy_budget
  - dynamic/lyapunov_v
  - dynamic/dynamic_paths
