# @package _global_
# Partial offloading, CPU frequency scaling and power control.
parts:
  - partial/splitting
  - partial/device_energy
