# @package _global_
# The paths, altitudes and home UAVs in one episode.
defaults:
  - override /scenario: dynamic

figure: trajectory
seeds: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,ils,lyapunov,mappo
