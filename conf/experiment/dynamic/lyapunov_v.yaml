# @package _global_
# Lyapunov's trade of cost against its queue. The others have no V, and are flat lines.
defaults:
  - override /scenario: dynamic

figure: dynamic
seeds: 8
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,jc5a_2d,ils,lyapunov
      algorithm.pacing.v: 1e4,1e5,1e6,1e7,1e8
