# @package _global_
# Lyapunov's trade of cost against backlog, at about twice the load of the scenario busy.
defaults:
  - override /scenario: busy

scenario:
  task_probability: 0.23
figure: queues
seeds: 8
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: optimal,lyapunov,priced
      algorithm.pricing.v: 0.0005,0.002,0.005,0.02,0.1,1
