# @package _global_
# The paths round the no-fly zone to the end points, in one episode.
defaults:
  - override /scenario: mission

figure: trajectory
seeds: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,su,ppo,dutc
