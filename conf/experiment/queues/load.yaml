# @package _global_
# From a light load to more tasks than the system can serve.
defaults:
  - override /scenario: busy

figure: queues
seeds: 8
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,optimal,lyapunov,priced
      scenario.task_probability: 0.05,0.11,0.17,0.23,0.29
