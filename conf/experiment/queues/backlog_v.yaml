# @package _global_
# Lyapunov's trade of cost against backlog. The others have no V, and are flat lines.
defaults:
  - override /scenario: busy

figure: queues
seeds: 6
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: optimal,lyapunov,priced
      algorithm.pricing.v: 0.001,0.003,0.01,0.03,0.1,1
