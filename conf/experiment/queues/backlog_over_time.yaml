# @package _global_
# The mean backlog in each slot, at a usual load and at an overload.
defaults:
  - override /scenario: busy

figure: backlog
seeds: 8
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,optimal,lyapunov,priced
      scenario.task_probability: 0.11,0.29
