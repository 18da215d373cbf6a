# @package _global_
# Whole tasks, fixed fractions and the best split, as the number of ISDs grows.
figure: partial
scenario:
  partial_offloading: true
  slots: 10
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,ils_plain,fixed_fraction,ils
      algorithm.fraction: 0.25,0.5,0.75
      scenario.isds: 10,20,30,40,50
