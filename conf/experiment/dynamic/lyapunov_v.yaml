# @package _global_
# The parameter V of lyapunov trades cost against the length of its energy queue. The other
# algorithms have no V, so their lines are flat.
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
