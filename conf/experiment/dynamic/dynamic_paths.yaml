# @package _global_
# One episode's paths, altitudes and homes.
defaults:
  - override /scenario: dynamic

figure: trajectory
seeds: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,ils,lyapunov,mappo
